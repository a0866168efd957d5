package engine

import (
	"fmt"
	"time"

	"github.com/momidi-gw/momidi-gw/mappers"
	"github.com/momidi-gw/momidi-gw/momidi"
)

// NoticeKind says what a Notice is about.
type NoticeKind uint8

// The kinds of notice. Only HeldTooLong is repeated.
const (
	HeldTooLong  NoticeKind = iota // Key reached Limit, and was released
	WrongVersion                   // the key announced Version, which its profile does not read
	NoNote                         // the output's profile has no note for Key
)

// Notice is something that the operator should know about a port.
type Notice struct {
	Kind    NoticeKind
	Key     mappers.Key
	Limit   time.Duration
	Version momidi.Version
}

// Words puts the notice to the operator, given the port's profile.
func (n Notice) Words(profile *mappers.Profile) string {
	switch n.Kind {
	case HeldTooLong:
		return fmt.Sprintf("%s was down for %s, which is its limit, and was released", n.Key, n.Limit)
	case NoNote:
		return fmt.Sprintf("profile %s has no note for %s, so that key is not sent; add a keyer or a note", profile.Name, n.Key)
	default:
		return fmt.Sprintf("the key announces MoMIDI %s, but has profile %s; %s", n.Version, profile.Name, advice(n.Version))
	}
}

func advice(version momidi.Version) string {
	switch version {
	case momidi.Form00.Version():
		return "use momidi-v0.0r, or momidi-v0.0 for the earliest firmware"
	case momidi.Form01.Version():
		return "use momidi-v0.1"
	default:
		return "that version is newer than this program, and momidi-v0.1 is the nearest"
	}
}
