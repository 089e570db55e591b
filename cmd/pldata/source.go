package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"golang.org/x/term"

	"github.com/pldata-go/pldata/internal/session"
	"github.com/pldata-go/pldata/internal/tool/common/terminal"
)

// config reads a SOURCE argument. Passwords that it lacks come from the
// environment or a prompt, which keeps them out of the shell's history.
func (a *app) config(ctx context.Context, dsn string) (*session.Options, error) {
	dsn, err := expandOne(dsn)
	if err != nil {
		return nil, err
	}
	cfg, err := session.ParseDSN(dsn)
	if err != nil {
		return nil, err
	}
	cfg.Logger = a.console.Logger()
	if owner := a.getenv("PLDATA_OWNER"); owner != "" {
		cfg.Owners = append(cfg.Owners, owner)
	}
	if a.askOwner {
		owner, err := a.askSecret(ctx, "Owner password of "+cfg.Path)
		if err != nil {
			return nil, fmt.Errorf("%w; set PLDATA_OWNER", err)
		}
		cfg.Owners = append(cfg.Owners, owner)
	}
	cfg.User = cmp.Or(cfg.User, a.getenv("PLDATA_USER"))
	user := cmp.Or(cfg.User, describedUser(cfg))
	if user == "" {
		return cfg, nil
	}
	cfg.Password = cmp.Or(cfg.Password, a.getenv("PLDATA_PASSWORD"))
	if cfg.Password == "" && terminal.Is(a.stdin) {
		cfg.Password, err = a.askSecret(ctx, "Password of "+user)
	}
	return cfg, err
}

// describedUser returns the user that a description names, if the source is one.
func describedUser(cfg *session.Options) string {
	source, err := session.Open(*cfg)
	if err != nil {
		return "" // Opening it again reports that.
	}
	defer source.Close()
	return source.User()
}

// eachSource calls do for every source that the arguments match. It goes on
// after a failure, which it reports.
func (a *app) eachSource(ctx context.Context, args []string, do func(*session.Options) error) error {
	sources, err := expandAll(args)
	if err != nil {
		return err
	}
	var failed error
	var asked []string // The owner's password is asked for once.
	for _, dsn := range sources {
		cfg, err := a.config(ctx, dsn)
		if err != nil {
			return err
		}
		if cfg.Owners = append(cfg.Owners, asked...); a.askOwner {
			asked, a.askOwner = cfg.Owners[len(cfg.Owners)-1:], false
		}
		if err = do(cfg); err == nil {
			continue
		} else if len(sources) == 1 || ctx.Err() != nil {
			return err
		} else if !errors.Is(err, errReported) {
			a.console.Printf("pldata: %v", err)
		}
		failed = errReported
	}
	return failed
}

// askSecret reads a line from the terminal without showing it.
func (a *app) askSecret(ctx context.Context, prompt string) (string, error) {
	fd, ok := terminal.Descriptor(a.stdin)
	if !ok {
		return "", errors.New("cannot ask for a password, as standard input is not a terminal")
	}
	echoing, err := term.GetState(fd)
	if err != nil {
		return "", err
	}
	ctx, stop := interruptible(ctx)
	defer stop()
	fmt.Fprint(a.stderr, terminal.Escape(prompt), ": ")
	defer fmt.Fprintln(a.stderr)

	var secret []byte
	done := make(chan error, 1)
	go func() {
		var err error
		secret, err = term.ReadPassword(fd)
		done <- err
	}()
	select {
	case <-ctx.Done():
		return "", errors.Join(ctx.Err(), term.Restore(fd, echoing))
	case err := <-done:
		if errors.Is(err, io.EOF) {
			err = errors.New("no password was given")
		}
		return string(secret), err
	}
}
