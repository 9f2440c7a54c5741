from intlift.cli import main

main()
