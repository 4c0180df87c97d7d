from sagecge.cli import main

main(prog_name="sagecge")
