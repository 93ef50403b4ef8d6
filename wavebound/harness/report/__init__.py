"""What a study is published as: one self-contained page, plots and LaTeX tables."""
