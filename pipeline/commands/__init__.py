"""One file for each command. `main(arguments)` takes the parsed command line and gives the text to print."""
