//go:build !linux && !darwin && !windows

package store

func freeSpace(string) (Space, bool) { return Space{}, false }
