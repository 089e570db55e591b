package tps

// CharsetGuessed reports whether neither the options nor the file gave the code page.
func (r *Reader) CharsetGuessed() bool { return r.fields.Guessed }
