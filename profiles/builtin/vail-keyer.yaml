description: A Vail adapter whose own keyer times the elements
notes:
  straight: [0, 1, 2] # which of these carries an element depends on the firmware
# Add keyer, wpm or sidetone_hz to change them; what is left out stays as it is.
vail: {}
