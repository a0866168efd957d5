// Package demo runs the whole gateway on in-memory ports, keyed by a simulated Vail adapter.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/momidi-gw/momidi-gw/internal/clock"
	"github.com/momidi-gw/momidi-gw/internal/config"
	"github.com/momidi-gw/momidi-gw/internal/gateway"
	"github.com/momidi-gw/momidi-gw/internal/logging"
	"github.com/momidi-gw/momidi-gw/internal/morse"
	"github.com/momidi-gw/momidi-gw/internal/port/memory"
	"github.com/momidi-gw/momidi-gw/internal/status"
	"github.com/momidi-gw/momidi-gw/internal/vailsim"
	"github.com/momidi-gw/momidi-gw/mappers"
)

const (
	adapterName = "Seeed XIAO M0"
	wpm         = 24
	shortCall   = "CQ CQ"
	longCall    = "CQ CQ CQ DE N0CALL N0CALL K"

	// servedConfig adds a keyer, without which paddles give the page no text.
	servedConfig = `outputs:
  - {port: MoMIDI Plain, profile: legacy}
  - {port: MoMIDI v0.1, profile: momidi-v0.1}
  - {port: MoMIDI Keyer, profile: legacy, keyer: {mode: iambic-a, wpm: 24}, auto_ptt: on}`
)

// station is a gateway with the adapter plugged in, and a program on each output.
type station struct {
	log     *logging.Log
	gateway *gateway.Gateway
	outputs []string
	adapter vailsim.Adapter
	key     *memory.Device
	stop    func()
	// stamp is when the adapter's message was due, so that the gaps shown are the hand's own.
	stamp time.Duration

	mu sync.Mutex
	// heard holds what each output has delivered, and last what the adapter was sent.
	heard [][]byte
}

func start(configText string, warnings io.Writer) (*station, error) {
	loaded, err := config.Parse("demo", configText)
	if err != nil {
		return nil, err
	}
	s := &station{log: logging.New(warnings), heard: make([][]byte, len(loaded.Outputs)+1)}
	driver := memory.New(func() time.Duration { return s.stamp })
	s.key = driver.Plug(adapterName, s.collector(len(loaded.Outputs)))
	if s.gateway, err = gateway.New(gateway.Options{Driver: driver, Config: loaded, Log: s.log.Logger(slog.LevelWarn)}); err != nil {
		s.log.Close()
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { _ = s.gateway.Run(ctx) }) // the in-memory driver never fails
	s.stop = sync.OnceFunc(func() {
		cancel()
		running.Wait()
		s.log.Close()
	})
	<-s.gateway.Ready()
	for i, output := range loaded.Outputs {
		s.outputs = append(s.outputs, output.Name)
		driver.Listen(output.Name, s.collector(i))
	}
	return s, nil
}

func (s *station) collector(index int) func([]byte) {
	return func(stream []byte) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.heard[index] = append(s.heard[index], stream...)
	}
}

func (s *station) take(index int) []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	stream := s.heard[index]
	s.heard[index] = nil
	return stream
}

// converse lets the adapter answer the gateway until neither has more to say.
func (s *station) converse(out io.Writer) {
	for heard := s.take(len(s.outputs)); heard != nil; heard = s.take(len(s.outputs)) {
		reply := s.adapter.Hear(heard)
		fmt.Fprintf(out, "  gateway: %-10s adapter: % X\n", fmt.Sprintf("% X", heard), reply)
		s.key.Send(reply)
	}
}

// send keys a text on the paddles, and reports each edge with what the outputs delivered.
func (s *station) send(ctx context.Context, text string, report func(at time.Duration, contact string, streams [][]byte)) {
	begin, dit := clock.Now(), mappers.DitLength(wpm)
	var at time.Duration
	for _, element := range morse.Spell(text) {
		note, name := vailsim.Dit, "dit"
		if element.Mark > 1 {
			note, name = vailsim.Dah, "dah"
		}
		for _, edge := range []struct {
			closed bool
			word   string
			dits   int
		}{{true, " down", element.Mark}, {false, " up", element.Space}} {
			streams := [][]byte{s.adapter.Contact(note, edge.closed)}
			s.stamp = begin + at
			s.key.Send(streams[0])
			for i := range s.outputs {
				streams = append(streams, s.take(i))
			}
			report(at, name+edge.word, streams)
			at += time.Duration(edge.dits) * dit
			select {
			case <-ctx.Done():
				return
			case <-time.After(begin + at - clock.Now()):
			}
		}
	}
}

// Print shows a short call: what the adapter sent beside what each port delivered.
func Print(ctx context.Context, out, warnings io.Writer) error {
	s, err := start("", warnings)
	if err != nil {
		return err
	}
	defer s.stop()
	fmt.Fprintf(out, "A simulated Vail adapter, %q, is plugged in. The gateway selects MIDI mode and passthrough:\n", adapterName)
	s.converse(out)
	fmt.Fprintf(out, "\nIt sends %s on its paddles at %d WPM:\n", shortCall, wpm)
	row := func(first string, cells []string) {
		for i, cell := range cells {
			first += fmt.Sprintf("  %-*s", []int{17, 12, 26, 0}[i], cell)
		}
		fmt.Fprintln(out, strings.TrimRight(first, " "))
	}
	row(fmt.Sprintf("%6s  %-8s", "ms", "paddle"), append([]string{"adapter sent"}, s.outputs...))
	s.send(ctx, shortCall, func(at time.Duration, contact string, streams [][]byte) {
		var cells []string
		for _, stream := range streams {
			cells = append(cells, fmt.Sprintf("% X", stream))
		}
		row(fmt.Sprintf("%6d  %-8s", at.Milliseconds(), contact), cells)
	})
	s.stop()
	fmt.Fprintln(out, "\nThe gateway stops, and returns the adapter to keyboard mode:")
	s.converse(out)
	fmt.Fprintln(out, "\nNext, `momidi-gw demo --serve` shows the status page, and `momidi-gw run` uses a real key.")
	return nil
}

// Serve shows the status page while the adapter calls, until the context ends.
func Serve(ctx context.Context, address, version string, out, warnings io.Writer) error {
	s, err := start(servedConfig, warnings)
	if err != nil {
		return err
	}
	defer s.stop()
	local := status.NewLocal(s.gateway, s.log, func() status.About {
		return status.About{Version: version, Driver: "memory", Config: "built into the demo"}
	})
	server, err := status.Serve(address, local)
	if err != nil {
		var fallbackErr error
		if server, fallbackErr = status.Serve("127.0.0.1:0", local); fallbackErr != nil {
			return errors.Join(err, fallbackErr)
		}
		fmt.Fprintf(warnings, "warning: %v; using a free port\n", err)
	}
	defer server.Close()
	s.converse(io.Discard)
	fmt.Fprintf(out, "A simulated Vail adapter is calling CQ. Open %s in a browser; Ctrl-C stops.\n", server.URL())
	for ctx.Err() == nil {
		s.send(ctx, longCall, func(time.Duration, string, [][]byte) {})
	}
	return nil
}
