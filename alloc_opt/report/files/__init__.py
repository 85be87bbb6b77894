"""Which files a result becomes, and how they are written without harm to earlier ones."""
