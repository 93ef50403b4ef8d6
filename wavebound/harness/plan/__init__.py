"""What a study is to run.

``cases`` turns the caller's sources into cases: instances with their methods, seeds and limits.
It uses ``study_files``, ``sweeps`` and ``methods`` for that. ``runs`` lists the runs of the cases,
and ``resuming`` finds those that are already stored. Each run has a task (``tasks``), which can be
sent to another process (``shipping``).
"""
