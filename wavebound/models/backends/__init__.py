"""The back ends: time limits, statuses and interrupts live here, once for each solver."""
