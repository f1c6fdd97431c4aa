"""What changed between two builds, and who has read what.

- `surveys` asks for a build's parts, which `worker` has `child` read and then stores
- `comparison` sets two builds against each other, and `ticks` keeps what reviewers have read
- `inside` opens one changed part, with `reading` in a reader; `baselines` finds the build to compare with
- `views`, `part_page` and `contents` are the pages, whose lists `filters` narrows
"""
