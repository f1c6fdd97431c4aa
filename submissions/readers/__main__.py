from submissions.readers.child import main

main()
