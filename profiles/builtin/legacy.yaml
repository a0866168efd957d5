description: Plain notes without timing, for most SDR programs and simple keys
notes:
  left: 20
  right: 21
  straight: [20, 30] # older programs take a straight key on the left paddle's note
  ptt: 31
