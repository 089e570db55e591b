package pldata_test

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pldata-go/pldata"
)

func TestParseDSN(t *testing.T) {
	for dsn, want := range map[string]pldata.Config{
		`C:\Data\100% done`:               {Path: `C:\Data\100% done`},
		`\\server\share\a+b#1.tps?`:       {Path: `\\server\share\a+b#1.tps`},
		`\\?\C:\long\path?recover`:        {Path: `\\?\C:\long\path`, Recover: true},
		`R&D/files`:                       {Path: `R&D/files`},
		`file:///data/a%20b%3F.tps`:       {Path: `/data/a b?.tps`},
		`FILE://localhost/data`:           {Path: `/data`},
		`file:///C:/Data/x.tps`:           {Path: `C:/Data/x.tps`},
		`file://C:/Data/x.tps`:            {Path: `C:/Data/x.tps`},
		`file://server/share/x`:           {Path: `//server/share/x`},
		`file:shop/a+b.pld?keys=false`:    {Path: `shop/a+b.pld`, DisableKeys: true},
		`p?owner=a%26b&owner=c+d&owner=?`: {Path: "p", Owners: []string{"a&b", "c d", "?"}},
		`p?dates=a,+*_date,&dates=t.c&times=t?`: {
			Path: "p", Dates: []string{"a", "*_date", "t.c"}, Times: []string{"t?"},
		},
		`p?names=stored&invalid=NULL&dialect=mysql&links=any&deleted=1&Charset=cp866`: {
			Path: "p", StoredNames: true, InvalidAsNull: true, MySQLDialect: true, AnyLinks: true, Deleted: true, Charset: "cp866",
		},
		`p?dialect=mysql&dialect=MySQL8`:                                         {Path: "p", MySQL8Dialect: true},
		`p?names=lower&invalid=error&dialect=standard&keys=true&recover=false&&`: {Path: "p"},
		`p?user=ann&password=a=b&threads=3&memory=1.5MiB`:                        {Path: "p", User: "ann", Password: "a=b", Threads: 3, Memory: 3 << 19},
		`p?memory=4096`: {Path: "p", Memory: 4096},
		`p?memory=8GB`:  {Path: "p", Memory: 8e9},
	} {
		got, err := pldata.ParseDSN(dsn)
		if err != nil {
			t.Errorf("%s: %v", dsn, err)
		} else if diff := cmp.Diff(&want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", dsn, diff)
		}
	}
}

func TestParseDSNErrors(t *testing.T) {
	for dsn, want := range map[string]string{
		``:                              "no path",
		`?charset=1251`:                 "no path",
		`p?charst=1251`:                 `did you mean "charset"`,
		`p?owner=hunter2&charst=1251`:   `did you mean "charset"`,
		`p?pasword=hunter2`:             `did you mean "password"`,
		`p?zzzzzzzz=1`:                  "the options are cache, charset, ",
		`p?names=store`:                 `did you mean "stored"`,
		`p?recover=ture`:                `did you mean "true"`,
		`p?memory=lots`:                 "such as 512KiB",
		`p?memory=5parsecs`:             "such as 512KiB",
		`p?memory=99999999999TiB`:       "such as 512KiB",
		`p?threads=0`:                   "from 1",
		`p?charset=klingon`:             "klingon",
		`p?dates=[`:                     "malformed",
		`file:100%`:                     "%25",
		`p?password=hunter2%`:           "%25",
		`p?password=a&hunter2`:          "%26",
		`p?password=a&hunter=2`:         "%26",
		`p?password:hunter2`:            "malformed option",
		`p&password=hunter2`:            "inside its path",
		`p;Owner=hunter2`:               "inside its path",
		`p?charset=1251;owner=hunter2`:  "separate options with &",
		`p?keys=false?password=hunter2`: "separate options with &",
		`file://ann:hunter2@host/share`: "cannot name a user",
	} {
		_, err := pldata.ParseDSN(dsn)
		if !errors.Is(err, pldata.ErrSyntax) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter") {
			t.Errorf("%s: got %v, want ErrSyntax with %q and no password", dsn, err, want)
		}
	}
}

func TestConfigPrintsNoPassword(t *testing.T) {
	cfg := pldata.Config{Path: "shop", Password: "hunter2", Owners: []string{"hunter3"}}
	var text bytes.Buffer
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q", "%d"} {
		fmt.Fprintf(&text, strings.Repeat(verb, 3), cfg, &cfg, struct{ C []pldata.Config }{[]pldata.Config{cfg}})
	}
	slog.New(slog.NewTextHandler(&text, nil)).Info("", "value", cfg, "pointer", &cfg)
	slog.New(slog.NewJSONHandler(&text, nil)).Info("", "value", cfg, "pointer", &cfg)
	if got := text.String(); strings.Contains(got, "hunter") || strings.Count(got, "shop") != 22 {
		t.Errorf("printed:\n%s", got)
	}
	if cfg.Password != "hunter2" || cfg.Owners[0] != "hunter3" {
		t.Error("printing changed the Config")
	}
}

func FuzzParseDSN(f *testing.F) {
	for _, seed := range []string{`\\?\C:\a?owner=x`, "file:///a%20b?memory=1MiB&dates=*_d,[a-c]", "p?threads=2&keys", "p?charset=1251"} {
		f.Add(seed, "a&b=%")
	}
	f.Fuzz(func(t *testing.T, dsn, password string) {
		cfg, err := pldata.ParseDSN(dsn)
		if err != nil {
			if !errors.Is(err, pldata.ErrSyntax) {
				t.Fatalf("%q: %v is not ErrSyntax", dsn, err)
			}
			return
		}
		if cfg.Path == "" || cfg.Memory < 0 || cfg.Threads < 0 {
			t.Fatalf("%q gives %v", dsn, cfg)
		}
		cfg, err = pldata.ParseDSN("p?password=" + url.QueryEscape(password))
		if err != nil || cfg.Password != password {
			t.Fatalf("the password %q does not survive: %v", password, err)
		}
	})
}
