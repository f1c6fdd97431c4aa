from submissions.cli.main import main

main(prog_name="module5")
