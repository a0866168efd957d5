//go:build !linux

package daemon

// raisePriority does nothing here: WinMM and CoreMIDI deliver on threads whose priority they set.
func raisePriority() bool { return false }
