package trace

import (
	"bufio"
	"strconv"
	"strings"
	"time"

	"github.com/momidi-gw/momidi-gw/internal/midi"
)

// TextWriter writes one message a line.
type TextWriter struct{ to *bufio.Writer }

// AppendTime appends milliseconds, to at most three decimals and without trailing zeros.
func AppendTime(dst []byte, at time.Duration) []byte {
	micros := int64((at + time.Microsecond/2) / time.Microsecond)
	dst = strconv.AppendInt(dst, micros/1000, 10)
	if rest := micros % 1000; rest != 0 {
		dst = append(dst, '.')
		for scale := int64(100); rest != 0; scale /= 10 {
			dst, rest = append(dst, byte('0'+rest/scale)), rest%scale
		}
	}
	return dst
}

func (w *TextWriter) Write(at time.Duration, stream []byte) {
	const digits = "0123456789ABCDEF"
	text := w.to.AvailableBuffer()
	if len(stream) == 0 {
		text = AppendTime(text, at)
	}
	for i, b := range stream {
		if b >= midi.NoteOff && b != midi.EndOfSysEx { // each message has its status byte
			if i > 0 {
				text = append(text, '\n')
			}
			text = AppendTime(text, at)
		}
		text = append(text, ' ', digits[b>>4], digits[b&15])
	}
	text = append(text, '\n')
	_, _ = w.to.Write(text) // Flush reports it
	if w.to.Available() < 256 {
		_ = w.to.Flush() // so that the next line does not outgrow the buffer
	}
}

// Comment writes a line that readers skip.
func (w *TextWriter) Comment(text string) {
	_, _ = w.to.WriteString("# " + strings.Join(strings.Fields(text), " ") + "\n") // Flush reports it
}

// Flush writes the lines so far.
func (w *TextWriter) Flush() error { return w.to.Flush() }

// Close is Flush.
func (w *TextWriter) Close() error { return w.to.Flush() }
