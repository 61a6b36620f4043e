from frozengas.cli.entry import main

main()
