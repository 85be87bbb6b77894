"""What a result says on each topic, for the terminal, the page and the workbook alike."""
