"""Stage tables as people save them: CSV, TSV, xlsx."""
