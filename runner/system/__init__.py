"""What every layer needs of the operating system: processes, files, the terminal and versions."""
