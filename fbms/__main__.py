from fbms.cli import main

main()
