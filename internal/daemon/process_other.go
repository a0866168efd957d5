//go:build !linux

package daemon

func avoidHugePages() {}
