from silwatch.cli.app import main

main()
