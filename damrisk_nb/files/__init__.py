"""Study files, tables from CSV, Excel and the clipboard, and exports."""
