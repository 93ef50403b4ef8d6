"""The conflict-repair search, which coloring, RWA and the fiber problems share.

The search asks whether all paths fit on a given number of wavelengths and fibers.

**State.** A *channel* is one wavelength on one arc. It has room for as many paths as the arc has
fibers. Every path always has a route and a wavelength on each hop, even where that overfills a
channel. Each channel has a *weight*, which a path pays for using it when it has no room. Each arc
may also have a fixed *toll*, which keeps routes short.

**Moves.** A step picks an overfull channel at random, and moves one of its paths to the route and
wavelength where that path pays least. If no move gains anything, the channel's weight grows
instead. The weights thus learn where an instance is hard. Where paths may convert, conversions have
weights too, and a step attacks a conversion whenever no channel is overfull.

**Modules.** ``route_graphs`` describes the routes that each path may take, ``table`` records who is
in which channel, and ``moves`` holds the compiled steps. Callers use ``search.RepairSearch``.
"""
