package midi

// Parser assembles messages from bytes. It follows running status, and lets real-time bytes fall
// anywhere. The zero value is ready for use.
type Parser struct {
	// Stray counts bytes that belonged to no whole message.
	Stray int
	// Oversize counts SysEx messages longer than MaxSysEx, which are discarded.
	Oversize int

	short    [3]byte
	have     int // bytes in short; 1 is a status that waits for data
	size     int
	fresh    bool // the status byte in short has not yet completed a message
	realTime [1]byte
	sysEx    []byte
	inSysEx  bool
	skipping bool
}

// Feed takes the next byte, and returns the message that it completes, if any.
// The message is valid until the next call.
func (p *Parser) Feed(b byte) []byte {
	switch {
	case b < 0x80:
		return p.data(b)
	case b >= Clock:
		if Size(b) == 0 {
			return nil
		}
		p.realTime[0] = b
		return p.realTime[:]
	case b == EndOfSysEx && p.inSysEx:
		p.inSysEx = false
		if p.skipping {
			return nil
		}
		p.sysEx = append(p.sysEx, b)
		return p.sysEx
	}
	p.Reset()
	p.short[0], p.size = b, Size(b)
	switch {
	case b == SysEx:
		p.inSysEx, p.skipping, p.sysEx = true, false, append(p.sysEx[:0], b)
	case p.size == 0:
		p.Stray++
	case p.size == 1:
		return p.short[:1]
	default:
		p.have, p.fresh = 1, true
	}
	return nil
}

// Reset abandons the message under way and the running status.
func (p *Parser) Reset() {
	switch {
	case p.inSysEx:
		p.Stray += len(p.sysEx)
	case p.fresh:
		p.Stray += p.have
	case p.have > 1:
		p.Stray += p.have - 1
	}
	p.have, p.fresh, p.inSysEx = 0, false, false
}

func (p *Parser) data(b byte) []byte {
	switch {
	case p.inSysEx && len(p.sysEx) < MaxSysEx-1:
		p.sysEx = append(p.sysEx, b)
	case p.inSysEx:
		if !p.skipping {
			p.Oversize++
		}
		p.skipping = true
	case p.have == 0:
		p.Stray++
	default:
		p.short[p.have] = b
		if p.have++; p.have == p.size {
			p.have, p.fresh = 1, false
			if p.short[0] >= SysEx {
				p.have = 0
			}
			return p.short[:p.size]
		}
	}
	return nil
}
