package scalar

import "github.com/pldata-go/pldata/storage"

// converts returns a call of one argument that needs no Env.
func converts(from, to storage.Type, convert func(storage.Value) (storage.Value, error)) *Call {
	call := &Call{Args: []storage.Type{from}, Strict: true}
	call.set(to, func(env *Env, args []storage.Value) (storage.Value, error) {
		if to.Kind == storage.Blob && to.Size <= MaxValueSize { // BINARY(n) is padded.
			if err := env.reserve(int64(to.Size)); err != nil {
				return null, err
			}
		}
		return convert(args[0])
	})
	return call
}

// TryCast returns TRY_CAST: a cast that is NULL where it would fail, or would
// read only a part of a text. cast is nil for the one that Cast does.
func TryCast(from, to storage.Type, cast *Call) *Call {
	if cast == nil {
		cast = converts(from, to, func(v storage.Value) (storage.Value, error) {
			if to.Kind == storage.Text && !isString(from.Kind) { // Only the type knows the fraction's width.
				v = storage.Value{Kind: storage.Text, Text: Text(v, from)}
			}
			return Cast(v, to)
		})
	}
	convert := cast.New()
	return converts(from, cast.Result, func(v storage.Value) (storage.Value, error) {
		if isString(v.Kind) && (to.Kind == storage.Int || to.Kind == storage.Decimal || to.Kind == storage.Float) {
			text := trimSpace(v.Text)
			if text == "" || numberLength(text) < len(text) {
				return null, nil
			}
			if to.Kind == storage.Int { // A cast would stop at the e of 1e3.
				var err error
				if v, err = Cast(v, decimalType); err != nil {
					return null, nil //nolint:nilerr // That is the point of it.
				}
				v = storage.Value{Kind: from.Kind, Text: v.Number.String()}
			}
		}
		if converted, err := convert(nil, []storage.Value{v}); err == nil {
			return converted, nil
		}
		return null, nil
	})
}
