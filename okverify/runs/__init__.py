"""One run: its execution, its result, its summary and its certificate."""
