package alsa

import (
	"sync"
	"time"

	"github.com/momidi-gw/momidi-gw/internal/midi"
	"github.com/momidi-gw/momidi-gw/internal/port"
)

// outlet writes one port's events. The kernel delivers them during the write, and never waits.
type outlet struct {
	client       *client
	source, dest address
	toHardware   bool

	mu      sync.Mutex
	closed  bool
	events  []byte
	history history
	stalled []*stalledReader
	recheck *time.Timer
}

// Send writes all the messages at once.
func (o *outlet) Send(stream []byte) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.closed {
		return port.ErrGone
	}
	if len(o.stalled) > 0 {
		o.rescue()
	}
	o.events = o.events[:0]
	for message := range midi.Messages(stream) {
		o.events = appendEvent(o.events, message, o.source, o.dest)
	}

	var result error
	offset, written := 0, 0
	for message := range midi.Messages(stream) {
		if offset == 0 || offset > written {
			n, _ := o.client.file.Write(o.events[offset:]) // a short write is the error
			written = offset + n
		}
		offset += eventSize
		if message[0] == midi.SysEx {
			offset += len(message)
		}
		if offset > written {
			// One reader refused this event, but the others have it: it must not be written again.
			if o.toHardware || o.dest != subscribers && !o.client.subscribed(o.source, o.dest) {
				return port.ErrGone
			}
			result = port.ErrBacklog
			o.findStalled()
		}
		o.record(message)
	}
	return result
}

func (o *outlet) shut() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.closed = true
	if o.recheck != nil {
		o.recheck.Stop()
	}
}
