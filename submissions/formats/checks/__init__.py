"""FDA's rules for the files of a submission: for `module5 check`, and for every build's own outputs."""
