// Package browse drives the pages of `pldata browse` in headless Chromium, and
// compares what they show and download with what `pldata query` gives.
package browse
