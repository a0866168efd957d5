description: A Vail adapter's paddles as they are pressed; as an output, a Vail program
# An adapter's port bears the name of its board.
match: [Vail, XIAO M0, QT Py M0, TRRS Trinkey]
notes:
  left: 1
  right: 2
  straight: 0
vail:
  keyer: passthrough # replaces the keyer choice stored in the adapter
