package engine

import (
	"slices"
	"time"

	"github.com/momidi-gw/momidi-gw/mappers"
)

// cause is a set of reasons for a note to be down: the four keys, and these.
type cause uint8

const (
	causeElement cause = 1 << (iota + mappers.KeyCount)
	causeAutoPTT
)

func causeOf(key mappers.Key) cause { return cause(setOf(key)) }

// believableSkew is how far a sender's clock may be from ours before edges from different clocks
// are spaced by their arrival instead.
const believableSkew = 250 * time.Millisecond

// Output is one port that programs listen to. It lives on while that port is away.
type Output struct {
	Counts Counts

	engine   *Engine
	port     Port
	attached bool
	profile  *mappers.Profile
	encoder  *mappers.Encoder
	routes   []*route

	// line is, for each key, the first key that shares its note.
	line   [mappers.KeyCount]mappers.Key
	causes [mappers.KeyCount]cause
	// sent holds the lines whose press the port took and whose release it has not. Every release
	// is made from this record.
	sent keySet
	// sentAs is the key that last pressed each line.
	sentAs [mappers.KeyCount]mappers.Key
	// owed holds the releases, in an earlier dialect, that the port was not there to take.
	owed []byte

	last     mappers.Stamp
	lastFrom *Input
	position time.Duration

	keyer  keyer
	ptt    autoPTT
	echoes echoLimit
	warned keySet
	buffer []byte
}

// AddOutput adds an output, which sends nothing until Attach.
func (e *Engine) AddOutput(profile *mappers.Profile, port Port) *Output {
	out := &Output{engine: e, port: port, buffer: make([]byte, 0, 16)}
	out.SetProfile(profile)
	e.outputs = append(e.outputs, out)
	return out
}

// SetProfile releases what the output holds, disconnects its inputs, and changes its dialect.
func (o *Output) SetProfile(profile *mappers.Profile) {
	o.disconnect()
	for key := range mappers.KeyCount {
		if o.sent.has(key) {
			o.owed = o.encoder.AppendEdge(o.owed, key, false, o.position)
		}
	}
	o.sent = 0
	o.profile, o.encoder = profile, mappers.NewEncoder(profile)
	o.keyer, o.ptt, o.warned = newKeyer(profile.Keyer), autoPTT{}, 0
	for key := range mappers.KeyCount {
		notes := profile.Notes[key]
		o.line[key] = key
		if len(notes) > 0 {
			o.line[key] = mappers.Key(slices.IndexFunc(profile.Notes[:], func(other []byte) bool {
				return len(other) > 0 && other[0] == notes[0]
			}))
		}
	}
}

// Attach says that the port is there. What was down when it went away is released now.
func (o *Output) Attach(at time.Duration) {
	o.engine.Advance(at)
	o.attached = true
	if len(o.owed) > 0 && o.write(append(o.buffer[:0], o.owed...)) {
		o.owed = nil
	}
	o.encoder.Reset()
	o.releaseSent()
}

// Detach says that the port has gone.
func (o *Output) Detach() {
	o.attached = false
	o.Silence()
}

// Remove releases what the output holds, and takes it out of the engine.
func (o *Output) Remove() {
	o.disconnect()
	o.engine.outputs = without(o.engine.outputs, o)
}

// Down reports whether a key has put its note down on the port.
func (o *Output) Down(key mappers.Key) bool {
	return o.attached && o.sent.has(o.line[key]) && o.sentAs[o.line[key]] == key
}

// HasInputs reports whether any key feeds the output.
func (o *Output) HasInputs() bool { return len(o.routes) > 0 }

func (o *Output) disconnect() {
	for len(o.routes) > 0 {
		o.routes[0].remove()
	}
}

// holder is an input other than the given one that holds a key, or nil.
func (o *Output) holder(key mappers.Key, except *Input) *Input {
	for _, r := range o.routes {
		if r.held.has(key) && r.in != except {
			return r.in
		}
	}
	return nil
}

// merge takes a change of one input's key. The key is down while any input holds it.
func (o *Output) merge(from *Input, edge mappers.Edge) {
	switch other := o.holder(edge.Key, from); {
	case other != nil:
		if !edge.Down {
			o.keyer.handOver(edge.Key, from, other)
		}
	case o.keyer.times(edge.Key):
		o.paddle(from, edge)
	default:
		o.set(causeOf(edge.Key), o.keyer.lineOf(edge.Key), from, edge)
	}
}

// set adds or removes one cause of a key's note, and sends the change if there is one.
func (o *Output) set(why cause, key mappers.Key, from *Input, edge mappers.Edge) {
	line := o.line[key]
	switch {
	case edge.Down && len(o.profile.Notes[key]) == 0:
		o.Counts.Dropped++
		if !o.warned.has(key) {
			o.warned.put(key, true)
			o.port.Notice(Notice{Kind: NoNote, Key: key})
		}
	case edge.Down:
		o.causes[line] |= why
		o.send(key, from, edge)
	case o.causes[line]&why != 0:
		if o.causes[line] &^= why; o.causes[line] == 0 {
			if key != mappers.PTT {
				o.ptt.lastRelease = o.engine.now
			}
			o.send(key, from, edge)
		}
	}
}

// send is the one place that puts an edge on the port.
func (o *Output) send(key mappers.Key, from *Input, edge mappers.Edge) {
	line := o.line[key]
	if !o.attached || o.sent.has(line) == edge.Down {
		return
	}
	if edge.Down {
		o.sentAs[line] = key
	}
	edge.Key = o.sentAs[line]
	o.position += o.gap(from, edge)
	o.last, o.lastFrom = edge.Stamp, from
	o.sent.put(line, true) // should the write panic, a release is the safe thing to owe
	written := o.write(o.encoder.AppendEdge(o.buffer[:0], key, edge.Down, o.position))
	o.sent.put(line, edge.Down == written)
	if written {
		o.Counts.Edges++
		o.port.Edge(edge)
	}
}

// gap is the time since the last edge sent: by the sender's clock where that can be believed.
func (o *Output) gap(from *Input, edge mappers.Edge) time.Duration {
	gap := edge.Time - o.last.Time
	if from == o.lastFrom && edge.Round == o.last.Round {
		return gap
	}
	if gap < 0 || max((edge.Time-edge.At).Abs(), (o.last.Time-o.last.At).Abs()) > believableSkew {
		return edge.At - o.last.At
	}
	return gap
}

func (o *Output) pass(message []byte) {
	switch {
	case o.encoder.CouldMistake(message):
		o.Counts.Dropped++
	case o.attached:
		o.write(o.encoder.AppendMessage(o.buffer[:0], message))
	}
}

func (o *Output) write(stream []byte) bool {
	o.buffer = stream
	o.attached = o.port.Send(o.engine.now, stream)
	return o.attached
}

func (o *Output) releaseSent() {
	for key := range mappers.KeyCount {
		if o.sent.has(key) {
			o.send(key, nil, o.engine.edgeNow(key, false))
			o.Counts.Forced++
		}
	}
}

func (o *Output) releaseAll() {
	if o.attached {
		o.releaseSent()
	}
	o.causes, o.ptt = [mappers.KeyCount]cause{}, autoPTT{}
	o.keyer.stop()
	for _, r := range o.routes {
		r.held, r.replay.count, r.lead.count = 0, 0, 0
	}
}

func (o *Output) keying() bool {
	return o.causes != [mappers.KeyCount]cause{} || o.deadline() != Never
}

func (o *Output) deadline() time.Duration {
	next := min(o.keyer.deadline(), o.ptt.deadline())
	for _, r := range o.routes {
		next = min(next, r.deadline())
	}
	return next
}

// runDue runs the keyer before the delays that feed it, so that a delayed paddle meets a boundary
// just as a direct one would.
func (o *Output) runDue() {
	o.runKeyer()
	for _, r := range o.routes {
		r.runDue()
	}
	o.runPTT()
}
