package trace_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/momidi-gw/momidi-gw/internal/testkit"
	"github.com/momidi-gw/momidi-gw/internal/trace"
)

// rewrite reads a trace, and writes its messages and its end again as the name says.
func rewrite(text, name string) (string, error) {
	var out bytes.Buffer
	var last, end time.Duration
	writer := trace.NewWriter(name, &out)
	_, err := trace.Read("in", iotest.HalfReader(strings.NewReader(text)), func(at time.Duration, message []byte) {
		if end = at; message != nil {
			last = at
			writer.Write(at, message)
		}
	})
	if end > last {
		writer.Write(end, nil)
	}
	if closeErr := writer.Close(); err == nil {
		err = closeErr
	}
	return out.String(), err
}

const sample = "100 90 0A 7F\n160.5 80 0A 00\n30000\n"

func TestTracesAsPeopleSaveThem(t *testing.T) {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("# é\r\n" + sample)
	testkit.Must(t, err)
	for _, text := range []string{
		sample, wide, "\uFEFF" + sample, "# caf\xE9\n" + sample, strings.ToLower(sample), sample + "\x1A",
		strings.ReplaceAll(sample, "\n", "\r\n"), strings.ReplaceAll(sample, "\n", "\r"),
		strings.ReplaceAll(sample, " ", "\t"), strings.ReplaceAll(sample, " ", "\u00A0"),
		strings.ReplaceAll(sample, " ", ","), strings.ReplaceAll(sample, " ", ", "),
		"\n 100 0x90, 0XA, 0x7f # down\n\n160.500 80\n160.5 A 0\n30000",
	} {
		if got, err := rewrite(text, ""); got != sample || err != nil {
			t.Errorf("%q: %q, %v", text, got, err)
		}
	}
}

var faulty = map[string]string{
	"1 90 14 7F\r\n0.5\r\n":                  "in:2: time runs backwards",
	"-1":                                     "in:1: \"-1\" is not a time",
	"1e3":                                    "not a time",
	"99999999999999999999":                   "not a time",
	"1 144 20 127":                           `"144" is not a byte`,
	"160,50 80 01 00":                        "could be one time",
	"1,000,90,14,7F":                         "could be one time",
	"\n1 " + strings.Repeat("00 ", 22000):    "in:2: the line is longer",
	"1 F0\n2 " + strings.Repeat("00 ", 4095): "in:2: a SysEx message is longer",
	"MThd\x00\x00\x00\x06\x00\x00\x00\x01\x00": "damaged",
}

func TestFaults(t *testing.T) {
	for text, want := range faulty {
		if _, err := rewrite(text, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: %v, want %q", text, err, want)
		}
	}
}

func TestStrayBytesAreMentioned(t *testing.T) {
	for text, line := range map[string]int{"1 90 14 7F\n2 F6 14\n3 15\n": 2, "1\n2 90 14": 2} {
		warnings, err := trace.Read("in", strings.NewReader(text), func(time.Duration, []byte) {})
		if err != nil || len(warnings) != 1 || warnings[0].Line != line {
			t.Errorf("%q: %v, %v", text, warnings, err)
		}
	}
}

func TestTimesAreWrittenShort(t *testing.T) {
	for at, want := range map[time.Duration]string{0: "0", 1_000: "0.001", 499: "0", 10_050_000: "10.05", 999_999_600: "1000"} {
		if got := string(trace.AppendTime(nil, at)); got != want {
			t.Errorf("%d ns: %s", at, got)
		}
	}
}

func smfFile(header string, tracks ...string) string {
	file := "MThd" + string(testkit.Bytes("00 00 00 06"+header))
	for _, track := range tracks {
		file += "MTrk" + string(testkit.Bytes(fmt.Sprintf("%08X", len(testkit.Bytes(track)))+track))
	}
	return file
}

// Format 1 at 100 ticks a quarter: a tick is 1 ms until tick 100, and 2 ms from there.
var withTempoChange = smfFile("0001 0002 0064",
	"00 FF 51 03 01 86 A0  64 FF 51 03 03 0D 40  00 FF 2F 00",
	"32 90 14 00  64 15 7F  0A 80 14 3C  00 F0 02 01 F7  05 FF 2F 00")

func TestStandardMIDIFiles(t *testing.T) {
	for file, want := range map[string]string{
		withTempoChange: "50 90 14 00\n200 90 15 7F\n220 80 14 3C\n220 F0 01 F7\n230\n",
		// 25 frames of 40 ticks: tempo does not count.
		smfFile("0000 0001 E728", "00 FF 51 03 01 86 A0  3C 90 14 7F  00 FF 2F 00"): "60 90 14 7F\n",
	} {
		if got, err := rewrite(file, ""); got != want || err != nil {
			t.Errorf("%q, %v; want %q", got, err, want)
		}
	}
	for size := 4; size < len(withTempoChange)-1; size++ {
		if got, err := rewrite(withTempoChange[:size], ""); err == nil {
			t.Errorf("a file cut at %d bytes was read as %q", size, got)
		}
	}
}

func TestWritingAStandardMIDIFile(t *testing.T) {
	const text = "0 F3 01\n0 90 14 00\n1.5 80 14 3C\n1.5 F0 01 F7\n2\n"
	file, err := rewrite(text, "x.MID")
	testkit.Must(t, err)
	if want := smfFile("0000 0001 1388", "00 FF 51 03 07 A1 20  00 F7 02 F3 01  00 90 14 00  0F 80 14 3C  00 F0 02 01 F7  05 FF 2F 00"); file != want {
		t.Errorf("wrote % X\nwant  % X", file, want)
	}
	if got, err := rewrite(file, ""); got != text || err != nil {
		t.Errorf("read back %q, %v", got, err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Add(withTempoChange)
	for text := range faulty {
		f.Add(text[:min(len(text), 200)])
	}
	f.Fuzz(func(t *testing.T, text string) {
		once, _ := rewrite(text, "")
		if _, err := rewrite(once, ""); err != nil {
			t.Fatalf("%q is not a trace: %v", once, err)
		}
	})
}
