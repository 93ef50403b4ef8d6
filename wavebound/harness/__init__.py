"""Running methods over instances, and measuring them against the optimum.

A study is a set of instances, each with its methods, seeds and time limits. A run is one method
on one instance with one seed. ``compare.py`` takes a study through four packages:

1. ``plan`` reads the study, lists its runs, and finds those that are already stored.
2. ``execute`` performs the other runs, in this process, in local processes or on a cluster.
3. ``results`` stores each run as a row, computes its ratio, and sums the rows up.
4. ``report`` writes the sums as text, LaTeX, plots and a web page.

``comparison.py`` is the public face of the last two. ``experiments`` repeats the papers'
experiments as studies, and ``hunting`` searches for a method's worst instance.
"""
