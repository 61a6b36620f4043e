from frozengas.cli import main

main()
