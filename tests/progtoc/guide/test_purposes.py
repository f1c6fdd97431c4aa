from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from progtoc.engine.guide.purposes import purpose_of
from progtoc.engine.programs.files import Program
from submissions.engine.runs import Source

MACRO = "\n%macro counts(data=); proc freq; run; %mend;"
SAID = "Counts subjects by arm"


def purpose(text, language="SAS"):
    name = f"counts.{language}"
    return purpose_of(Program(Source(Path(name), name), language, text))


@pytest.mark.parametrize(
    "header",
    [
        "/*****\n* Name : counts *\n* Purpose : Counts subjects  *\n*           by arm   *\n* Author  : AB *\n*****/",
        "/*---+\n| Macro Name: counts\n|\n| Macro Purpose : Counts subjects\n|     by arm\n|\n| More here\n+---*/",
        "/* Function : counts */\r\n/* DESCRIPTION: Counts subjects */\r\n/*   by arm */\r\n/* Date: 2020 */",
        "*******;\n** Function.....: Counts subjects **;\n**   by arm **;\n*******;",
        "%* Purpose: Counts subjects by arm;\n%* Created by: AB;",
        "/*\n PURPOSE\n -------\n Counts subjects\n by arm\n PARAMETERS\n data */",
        "/*\n Purpose:\n\n\tCounts subjects by arm\n\n Usage: see below */",
        "/* Purpose\xa0:\xa0Counts subjects by arm\n   Created\xa0by: AB */",
        "/* Purpose - Counts subjects by arm\n   Author - AB */",
        "/* Program Purpose    Counts subjects by arm\n   Author    AB */",
        "/**\n  @file\n  @brief Counts subjects by arm\n  @details At length.\n**/",
        "/***\n  Counts subjects by arm\n\n  Author: AB\n***/",
        "/* counts.sas - Counts subjects by arm */",
        "/* Copyright 2020 Example Inc. */\n\noptions mprint;\n/* Purpose: Counts subjects by arm */",
        "/* Description: At some length\n   Purpose: Counts subjects by arm */",
    ],
)
def test_sas_headers(header):
    assert purpose(header + MACRO) == SAID


@pytest.mark.parametrize(
    "header",
    [
        "",
        "/* Copyright 2020 Example Inc. All rights reserved. */",
        "/* Purpose:\n   Author: A Person */",
        "/* Purpose: <fill this in> */",
        "/* Name: counts\n\n DATE    AUTHOR    DESCRIPTION\n 2020    AB    Mended the total */",
        "/* %let data = adam.adsl; */",
        "/* Written by A Person */",
    ],
)
def test_what_is_no_purpose(header):
    assert purpose(header + MACRO) == ""


def test_inside_the_macro():
    assert purpose("%macro counts(a= /* x; */) / store des='Counts the arm''s rows'; %mend;") == "Counts the arm's rows"
    assert purpose("%macro counts;\n/* Purpose: Counts subjects by arm */ %mend;") == SAID
    assert purpose("%macro counts /* / des='Old words' */;\n/* First sort the data */ %mend;") == ""


def test_a_colon_in_an_indented_line_does_not_end_it():
    assert (
        purpose("/*\n Purpose: Counts by\n          two things: arm, sex\n*/" + MACRO)
        == "Counts by two things: arm, sex"
    )


def test_a_file_of_several():
    macros = "/* Purpose: Adds up */ %macro a; %mend;\n/* Purpose: Takes away */ %macro b; %mend;"
    assert purpose(macros) == "A: Adds up\nB: Takes away"
    functions = "#' Add up\n#' @export\na <- function() 1\n\n#' Take away\nb <- function() 2"
    assert purpose(functions, "R") == "a: Add up\nb: Take away"


@pytest.mark.parametrize(
    "header",
    [
        "#' Counts subjects by arm\n#'\n#' At more length.\n#' @param data A frame",
        "#' @title Counts subjects\n#'   by arm\n#' @description At more length.",
        "#' counts\n#'\n#' Counts subjects by arm\n#' @export",
        "library(dplyr)\n########\n# Program: counts.R #\n# Purpose: Counts subjects #\n#          by arm #\n########",
    ],
)
def test_r_headers(header):
    assert purpose(f"{header}\ncounts <- function(data) 1\n", "R") == SAID


PIECES = ["/*", "*/", "*", ";", "\n", " ", "#'", "Purpose:", "%macro a", "%mend", "/ des=", "'", "some words"]


@given(st.lists(st.sampled_from(PIECES), max_size=25), st.sampled_from(["SAS", "R"]))
def test_a_purpose_is_made_of_the_files_words(pieces, language):
    text = "".join(pieces)
    assert all(word in text.replace("''", "'") or word in text for word in purpose(text, language).split()[1:])
