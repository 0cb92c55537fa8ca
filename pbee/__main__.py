from pbee.cli import main

main(prog_name="pbee")
