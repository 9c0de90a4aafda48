"""Rate a column that another Python library, the *host*, has solved.

There is a module for each of BioSTEAM, IDAES and NeqSim. ``in_memory`` reads a pandas DataFrame or
a stages-thermo solution, and ``exchange`` serves any other host. A host is imported only when used.

Notes
-----
The readers of BioSTEAM, IDAES and NeqSim share these rules:

- Stages count from 1 at the top, with the condenser, however the host counts them.
- A column is refused if it has not converged, or if one of its trays does not balance.
- A tray's liquid includes what is drawn from it, and a note names those stages. The vapor to a tray
  is that from the stage below, less any side draw there, plus the vapor of its feeds at its own
  density.
- If a feed cannot be flashed, its vapor is estimated from the balances, and a note says so. With no
  condenser, the vapor of a two-phase feed to the top stage loads no tray.
- The reader finds the key components, with their volatility and diffusivities. Sizing can then
  count real trays and packed height. The equilibrium slope assumes a constant volatility on each
  stage. A column of real trays and a shortcut column get no keys.
- A tray whose liquid would clearly split in two gets the error ``second_liquid``.
- The profile carries the duties of the reboiler and the condenser, for the limits on those.

The host's own thermodynamics set the flows. The tests solve some columns both in a host and in
colhyd, and their loads agree within 10 %.

BioSTEAM also supplies the properties. For IDAES and NeqSim, the densities and the transport
properties come from thermo, and the notes say which compound each component became:

- A name or a CAS number is trusted if it finds a compound of the same molar mass. So NeqSim's
  "22-dim-C3" becomes neopentane.
- A TBP or plus fraction of NeqSim becomes a :class:`colhyd_adapters.Cut` with NeqSim's molar mass,
  density and boiling point, up to 880 K.
- Any other component that has a critical point and an acentric factor becomes a
  :class:`colhyd_adapters.Component`, with its other properties estimated.
- A component with no flow is left out.

To choose for yourself, pass a flasher or a list of components in the host's order. If its molar
masses put a mass flow over 1 % from the host's, colhyd warns. Over 5 % is an error.
"""
