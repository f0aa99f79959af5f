from xlfuncs.cli import main

main()
