package engine

import (
	"time"

	"github.com/momidi-gw/momidi-gw/mappers"
)

// autoPTT is the state of an output's automatic PTT.
type autoPTT struct {
	// active lasts from the first press to the end of the hang, even if the limit has dropped PTT.
	active  bool
	from    *Input // the last input to press, or nil once that has been released by force
	limit   time.Duration
	limitAt time.Duration
	fallAt  time.Duration

	lastRelease time.Duration
}

func (p *autoPTT) deadline() time.Duration {
	if !p.active {
		return Never
	}
	return min(p.limitAt, p.fallAt)
}

func (o *Output) raisePTT(from *Input, press mappers.Edge) {
	p := &o.ptt
	if len(o.profile.Notes[o.keyer.lineOf(press.Key)]) == 0 {
		return
	}
	p.from, p.fallAt = from, Never
	if p.active {
		return
	}
	p.active, p.limit = true, o.profile.Limit(mappers.PTT)
	if p.limit == mappers.DefaultPTTLimit {
		p.limit = from.profile.Limit(mappers.PTT)
	}
	p.limitAt = o.engine.now + p.limit
	o.engine.expect(p.limitAt)
	o.set(causeAutoPTT, mappers.PTT, from, press)
}

// needsPTT reports whether an element is sounding, or is sure to follow without a new lead.
func (o *Output) needsPTT() bool {
	for _, r := range o.routes {
		if r.held&^setOf(mappers.PTT) != 0 || r.lead.count > 0 {
			return true
		}
	}
	return o.keyer.busy()
}

// settlePTT starts the hang once keying has ended.
func (o *Output) settlePTT() {
	if p := &o.ptt; p.active && p.fallAt == Never && !o.needsPTT() {
		p.fallAt = max(o.engine.now, p.lastRelease+o.profile.AutoPTT.Hang)
		o.engine.expect(p.fallAt)
	}
}

// abortPTT skips the hang after a forced release of the input that was keying.
func (o *Output) abortPTT(from *Input) {
	if o.ptt.from == from {
		o.ptt.from = nil
	}
	if o.ptt.active && o.ptt.from == nil && !o.needsPTT() {
		o.ptt.active = false
		o.dropPTT()
	}
	o.settlePTT()
}

func (o *Output) runPTT() {
	switch p := &o.ptt; {
	case !p.active:
	case p.fallAt <= o.engine.now:
		p.active = false
		o.dropPTT()
	case p.limitAt <= o.engine.now:
		p.limitAt = Never
		o.dropPTT()
		o.Counts.Forced++
		o.port.Notice(Notice{Kind: HeldTooLong, Key: mappers.PTT, Limit: p.limit})
	}
}

func (o *Output) dropPTT() {
	o.set(causeAutoPTT, mappers.PTT, nil, o.engine.edgeNow(mappers.PTT, false))
}
