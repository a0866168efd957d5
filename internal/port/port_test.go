package port_test

import (
	"errors"
	"testing"

	"github.com/momidi-gw/momidi-gw/internal/midi"
	"github.com/momidi-gw/momidi-gw/internal/port"
	"github.com/momidi-gw/momidi-gw/internal/port/porttest"
	"github.com/momidi-gw/momidi-gw/internal/testkit"
)

func TestNamesMatchWithoutSystemNumbers(t *testing.T) {
	info := port.Info{Device: "Seeed XIAO M0", Name: "Seeed XIAO M0 MIDI 1"}
	for part, want := range map[string]bool{
		"xiao  m0": true, "2- Seeed XIAO M0": true, "Seeed XIAO M0:Seeed XIAO M0 MIDI 1 24:0": true, "XIAO ESP32": false,
	} {
		if info.Matches(part) != want {
			t.Errorf("%q: want %v", part, want)
		}
	}
	if !(port.Info{Name: "Cle\u0301"}).Matches("CLÉ") {
		t.Error("two ways of writing an accent differ")
	}
	const long = "A loopback with a very long name indeed"
	if cut := (port.Info{Name: long[:31]}); !cut.Matches(long) || !cut.IsNamed(long) || cut.IsNamed("A loopback") {
		t.Error("a name that Windows cut is not recognised")
	}
}

func TestATwinKeepsItsNumber(t *testing.T) {
	var numbering port.Numbering
	places := func(ids ...string) (found string) {
		var ports []port.Info
		for _, id := range ids {
			ports = append(ports, port.Info{ID: id, Name: "Twin"})
		}
		numbering.Assign(ports)
		for _, info := range ports {
			found += info.Place + " "
		}
		return found
	}
	if got := places("a", "b") + places("b") + places("b", "c"); got != "unit-1 unit-2 unit-2 unit-2 unit-1 " {
		t.Error(got)
	}
}

func TestAStuckQueueIsBoundedAndLosesNoRelease(t *testing.T) {
	unstuck := make(chan struct{})
	var written [][]byte
	queue := &port.Queued{Receiver: new(porttest.Recorder)}
	queue.WriteWith(func(message []byte) error {
		<-unstuck
		written = append(written, append([]byte(nil), message...))
		return nil
	})
	testkit.Must(t, queue.Send(testkit.Bytes("90 1F 7F")))
	refused := 0
	for range 10_000 {
		for _, stream := range []string{"B0 64 01", "A0 14 01 90 14 10", "80 14 10"} {
			if errors.Is(queue.Send(testkit.Bytes(stream)), port.ErrBacklog) {
				refused++
			}
		}
	}
	testkit.Must(t, queue.Send(testkit.Bytes("80 1F 00")))
	close(unstuck)
	closed := make(chan struct{})
	queue.Shut(func() { close(closed) })
	<-closed

	var down midi.NoteSet
	for _, message := range written {
		if id, on, isNote := midi.Note(message); isNote && on == down.Has(id) {
			t.Fatalf("% X changes nothing", message)
		} else if isNote {
			down.Put(id, on)
		}
	}
	if down != (midi.NoteSet{}) || len(written) > 4000 || refused == 0 {
		t.Errorf("%d written, %d refused, down %v", len(written), refused, down)
	}
}

func TestAQueueReportsAFailedWrite(t *testing.T) {
	var receiver porttest.Recorder
	queue := &port.Queued{Receiver: &receiver}
	queue.WriteWith(func([]byte) error { return errors.New("unplugged") })
	testkit.Must(t, queue.Send(testkit.Bytes("F6")))
	testkit.Eventually(t, "Gone", receiver.IsGone)
	if err := queue.Send(testkit.Bytes("F6")); !errors.Is(err, port.ErrGone) {
		t.Errorf("got %v", err)
	}
	queue.Shut(func() {})
}
