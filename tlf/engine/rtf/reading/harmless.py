"""The control words that are known to leave the printed page as it is. Any word in no list stops the setting."""

# Groups that are passed over whole.
GROUPS = frozenset(
    """
    stylesheet latentstyles listtable listoverridetable pnseclvl revtbl rsidtbl generator themedata datastore
    colorschememapping xmlnstbl wgrffmtfilter defchp defpap mmathPr pgptbl pgdsctbl userprops docvar template
    ftnsep ftnsepc ftncn aftnsep aftnsepc aftncn fchars lchars filetbl protusertbl passwordhash password
    bkmkend xe nonshppict datafield formfield xmlopen xmlclose xmlattr atnid atnauthor atrfstart atrfend annotation
    title subject author manager company operator category keywords comment doccomm hlinkbase revtim printim buptim
    panose falt hyphen oldcprops oldpprops oldtprops oldsprops
    """.split()  # noqa: SIM905 - a list of 60 quoted words reads worse
)

WORDS = frozenset(
    """
    rtf info version vern edmins nofpages nofwords nofchars nofcharsws id shppict ud
    deflang deflangfe adeflang adeff lang langfe langnp langfenp alang noproof themelang themelangfe themelangcs
    stshfloch stshfhich stshfbi
    s cs ds ts additive snext sbasedon outlinelevel pnhang
    af afs ab ai acf aul fcs loch hich dbch ltrch rtlch cgrid kerning animtext nosectexpand
    insrsid charrsid pararsid sectrsid tblrsid delrsid rsidroot
    ltrpar ltrrow ltrsect ltrdoc horzdoc horzsect stextflow0 landscape portrait lndscpsxn psz
    adjustright aspalpha aspnum faauto fafixed faroman nooverflow nocwrap nowwrap nosnaplinegrid wrapdefault noline
    hyphpar hyphcaps hyphconsec hyphhotz hyphauto0 cufi culi curi lisb lisa sbauto0 saauto0 itap0 itap1 ilvl0 ls0
    viewkind viewscale viewzk viewnobound viewbksp formshade formprot allprot annotprot readprot revprot enforceprot
    protlevel readonlyrecommended sectunlocked makebackup defformat doctemp doctype nouicompat remdttm rempersonalinfo
    fet ftnbj ftntj aenddoc aendnotes enddoc endnotes endnhere ftnstart aftnstart ftnrstcont ftnrstpg aftnrstcont
    ftnnar aftnnar aftnnrlc sftnbj sftnnar saftnnar saftnnrlc ftnlytwnine
    linex linemod0 linecont linerestart linestarts cols1 colsx pgndec pgbrdrhead pgbrdrfoot pgbrdropt vertalt
    sectdefaultcl sectlinegrid sectspecifyl0 binfsxn binsxn margmirror0
    trackmoves trackformatting revisions0 donotembedsysfont donotembedlingdata relyonvml grfdocevents validatexml
    showplaceholdtext ignoremixedcontent saveinvalidxml showxmlerrors ilfomacatclnup noqfpromote
    dgmargin dghspace dgvspace dghorigin dgvorigin dghshow dgvshow dgsnap linkstyles saveprevpict stylesortmethod
    noxlattoyen nospaceforul splytwnine nolnhtadjtbl useltbaln alntblind lytcalctblwd
    lyttblrtgr lnbrkrule nobrkwrptbl snaptogridincell allowfieldendsel wrppunct asianbrkrule newtblstyruls
    nogrowautofit usenormstyforlist noindnmbrts felnbrelev nocxsptable indrlsweleven noafcnsttbl afelev utinl hwelev
    notcvasp notbrkcnstfrctbl notvatxbx krnprsnet cachedcolbal lytprtmet lytexcttp nofeaturethrottle
    flddirty fldedit fldlock fldpriv ulc chshdng0 chcfpat cb ltrmark zwnbo zwj zwnj lbr
    irowband lastrow tblind tblindtype tbllkhdrrows tbllkhdrcols tbllklastrow tbllklastcol tbllknocolband
    tbllknorowband tbllkborder tbllkshading tbllkfont tbllkcolor tbllkbestfit yts tscfirstrow tsclastrow
    trautofit0 trwWidth trwWidthA trwWidthB trftsWidth0 trftsWidth1 trftsWidth3 trftsWidthA trftsWidthB
    cltxlrtb clNoWrap clhidemark clmgf
    clcbpatraw clcfpatraw clshdngraw clshdrawnil trcbpat trcfpat trshdng trpat
    trspdl0 trspdr0 trspdt0 trspdb0 trspdfl trspdfr trspdft trspdfb
    tcf tcl tcn vieww viewh aftnbj aftntj ftnrestart aftnrestart sftntj sftnrstcont saftnrstcont sftnstart saftnstart
    scaps0 outl0 shad0 embo0 impr0 striked0 accnone revised0 deleted0 contextualspace0
    """.split()  # noqa: SIM905
)
# RTF has no such words, so Word passes over them. The R packages flextable and rtf write them.
NOT_OF_RTF = frozenset({"tapltr", "clheight", "gaph", "left"})

# How the commonest of the others are named to the user, by the start of their word.
CONSTRUCTS = {
    ("nest", "itap"): "a table inside a table",
    ("shp", "do", "dp"): "a shape or text box",
    ("object",): "an embedded object",
    ("footnote", "chftn"): "a footnote",
    ("listtext", "pntext", "pn", "ls"): "a numbered or bulleted list",
    ("cols", "column"): "text in columns",
    ("cltx",): "turned text in a cell",
    ("pos", "abs", "pv", "ph", "tpos", "tph", "tpv", "tdfrm", "dxfr", "dfrm"): "a frame or floating table",
    ("mmath",): "an equation",
    ("brdr", "pgbrdr", "chbrdr", "cldg"): "a kind of border",
    ("revised", "deleted", "revauth"): "tracked changes",
    ("rtl",): "right-to-left text",
    ("pgn",): "a kind of page number",
    ("trautofit",): "columns that Word fits to their text or to other widths",
}


def is_harmless(name: str, number: int | None) -> bool:
    """Some words are harmless only with one number, as `cols1` is."""
    return name in WORDS or name in NOT_OF_RTF or f"{name}{number}" in WORDS


def described(name: str) -> str:
    construct = next((text for starts, text in CONSTRUCTS.items() if name.startswith(starts)), "a control word")
    return f"{construct} (\\{name[:32]})"
