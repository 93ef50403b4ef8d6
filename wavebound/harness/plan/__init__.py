"""What a study is to run: its instances, its methods, and the runs that are still missing."""
