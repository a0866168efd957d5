package engine

import (
	"time"

	"github.com/momidi-gw/momidi-gw/mappers"
	"github.com/momidi-gw/momidi-gw/momidi"
)

// Receive takes one whole message that a program sent back to the output. None becomes keying.
func (o *Output) Receive(at time.Duration, message []byte) {
	o.engine.Advance(at)
	if !o.attached {
		return
	}
	switch request := o.profile.ReadRequest(message); request.Kind {
	case mappers.RequestVersion:
		var answer [2]byte
		o.write(o.encoder.AppendMessage(o.buffer[:0], momidi.AppendAnswer(answer[:0])))
	case mappers.RequestMode:
		if o.echoes.allow(at) {
			o.write(o.encoder.AppendMessage(o.buffer[:0], message))
		}
	case mappers.RequestSpeed:
		o.keyer.ditLength = request.Dit
	case mappers.RequestKeyer:
		o.setKeyerMode(request.Keyer)
	case mappers.RequestSidetone, mappers.RequestTone:
		for _, r := range o.routes {
			r.in.relay(o, request)
		}
	case mappers.RequestSilence:
		o.Silence()
	case mappers.NoRequest:
	}
}

// Silence ends the tones that the output's program started, as when that program has left.
func (o *Output) Silence() {
	for _, r := range o.routes {
		if r.in.toneFrom == o {
			r.in.silence()
		}
	}
}

// echoLimit breaks the endless exchange that starts when a loopback returns our echo to us.
type echoLimit struct {
	until time.Duration
	count int
}

const echoesPerSecond = 8

func (l *echoLimit) allow(now time.Duration) bool {
	if now >= l.until {
		l.until, l.count = now+time.Second, 0
	}
	l.count++
	return l.count <= echoesPerSecond
}
