package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/pldata-go/pldata/internal/testkit/sharedtest"
	"github.com/pldata-go/pldata/internal/testkit/tpsgen"
)

// clinicText and clinicXML are one dictionary in both forms.
const clinicText = `[DICTIONARY]
VERSION '1.0'
[FILES]
Globals FILE,DRIVER('TOPSPEED'),PRE(VIS)
!!> IDENT(1),USAGE(Global)
Record RECORD
Patient LONG
  END
 END
Patients FILE,DRIVER('TOPSPEED','/TCF=a,b'),OWNER('secret'),NAME('.\db\pat.tps'),PRE(PAT),CREATE  !Картотека: "все" #1
ByNumber KEY(+PAT:Number),NOCASE,PRIMARY
Record RECORD,PRE()
[LONGDESC]
!END
Number LONG
!!> PROMPT('&Номер карты:'),PICTURE(@P(###)P)
Born LONG !Дата рождения
!!> IDENT(3),PICTURE(@D06.B)
Mother LONG
Joined STRING(@d12)
Active BYTE
!!> VALID(BOOLEAN),PROMPT('It''s <<on> &&<13,10>views: {{x}:')
Grade STRING(1)
!!> VALID(BOOLEAN)
  END
 END
Appointments FILE,DRIVER('TOPSPEED'),NAME(GLO:Path),PRE(VIS)
BySlot KEY(VIS:Patient,VIS:Slot),NOCASE
Record RECORD
Patient LONG
When GROUP
Slot LONG
!!> PICTURE(@t1)
   END
Payer LONG
Recall LONG,DIM(2)
!!> PICTURE('@d17')
DueDate LONG
!!> PICTURE(@n-14)
  END
 END
Log FILE,DRIVER('ASCII'),PRE(VIS)
Record RECORD
Patient LONG
  END
 END
[ALIASES]
Payers ALIAS(Patients),PRE(PAY)
[RELATIONS]
  RELATION,ONE:MANY,DELETE(RESTRICT)
Patients FILE(PAT:ByNumber)
Appointments RELATED_FILE(VIS:BySlot)
  FILE_TO_RELATED_KEY
    FIELD(PAT:Number,VIS:Patient)
    FIELD(NOLINK,VIS:Slot)
  END
  END
  RELATION,MANY:ONE
Appointments FILE()
Payers RELATED_FILE(PAY:ByNumber)
  FILE_TO_RELATED_KEY
    FIELD(VIS:Payer,PAY:Number)
  END
  END
  RELATION,ONE:MANY
Patients FILE(PAT:ByNumber)
Patients RELATED_FILE()
  RELATED_FILE_TO_KEY
    FIELD(PAT:Mother,PAT:Number)
  END
  END
  RELATION,ONE:MANY
Appointments FILE(VIS:BySlot)
Patients RELATED_FILE()
  RELATED_FILE_TO_KEY
    FIELD(PAT:Number,VIS:Patient)
    FIELD(PAT:Born,VIS:Slot)
  END
  END
`

const clinicXML = `<?xml version="1.0" encoding="UTF-8"?>
<Dictionary Name="Clinic">
<Table Guid="{g}" Name="Globals" Prefix="VIS" Usage="Global"><Field Guid="{g1}" Name="Patient"/></Table>
<Table Guid="{p}" Name="Patients" Prefix="PAT" Driver="TOPSPEED" Owner="secret" Path=".\db\pat.tps" Description="Картотека: &quot;все&quot; #1">
 <Field Guid="{p1}" Name="Number" ScreenPrompt="&amp;Номер карты:" ScreenPicture="@P(###)P"/>
 <Field Guid="{p2}" Name="Born" Description="Дата рождения" ScreenPicture="@D06.B"/>
 <Field Guid="{p3}" Name="Mother"/>
 <Field Guid="{p4}" Name="Joined" ScreenPicture="@d12"/>
 <Field Guid="{p5}" Name="Active" ScreenPrompt="It's &lt;on> &amp;&amp;&#xD;&#x1;views: {x}:"><Validity Check="BOOLEAN"/></Field>
 <Field Guid="{p6}" Name="Grade"><Validity Check="BOOLEAN"/></Field>
 <Key Guid="{pk}" Unique="true"><Component FieldId="{P1}" Order="1"/></Key>
 <Alias Guid="{a}" Name="Payers" Prefix="PAY"/>
</Table>
<Table Guid="{v}" Name="Appointments" Prefix="VIS" Driver="TOPSPEED" Path="!GLO:Path">
 <Field Guid="{v1}" Name="Patient"/>
 <Field Guid="{v2}" Name="When" DataType="GROUP"><Field Guid="{v3}" Name="Slot" ScreenPicture="@t1"/></Field>
 <Field Guid="{v4}" Name="Payer"/>
 <Field Guid="{v5}" Name="Recall" ScreenPicture="@d17"/>
 <Field Guid="{v6}" Name="DueDate" ScreenPicture="@n-14"/>
 <Key Guid="{vk}" Unique="true"><Component FieldId="{v3}" Order="2"/><Component FieldId="{v1}" Order="1"/></Key>
</Table>
<Table Guid="{l}" Name="Log" Prefix="VIS" Driver="ASCII"><Field Guid="{l1}" Name="Patient"/></Table>
<Relation PrimaryTable="{p}" ForeignTable="{v}" PrimaryKey="{pk}" ForeignKey="{vk}"><ForeignMapping Field="{p1}"/><ForeignMapping/><PrimaryMapping Field="{v1}"/></Relation>
<Relation PrimaryTable="{p}" PrimaryAlias="{a}" ForeignTable="{v}" PrimaryKey="{pk}"><PrimaryMapping Field="{v4}"/></Relation>
<Relation PrimaryTable="{p}" ForeignTable="{p}" PrimaryKey="{pk}"><PrimaryMapping Field="{p3}"/></Relation>
<Relation PrimaryTable="{v}" ForeignTable="{p}" PrimaryKey="{vk}"><PrimaryMapping Field="{p1}"/><PrimaryMapping Field="{p2}"/></Relation>
</Dictionary>`

const clinicDescription = `# Made by pldata inspect. A doubtful guess is a comment: take its # away if it is right.
path: data
files:
  APPOINTM.TPS:
    invalid: "null"  # some cells hold no value of their type, and read as NULL
tables:
  appointments:
    from: appointm
    columns:
      patient: {references: patients.number}
      slot: time
      payer: {references: patients.number}
      recall: date
      # duedate: date  # 2020-01-09 to 2020-01-09; the dictionary has the picture @n-14
  patients:
    from: pat
    caption: "Картотека: \"все\" #1"
    references:
      - {columns: [number, born], to: appointments, key: [patient, slot]}
    columns:
      number: {caption: Номер карты}
      born: {type: date, comment: Дата рождения}
      mother: {references: patients.number, zero: null}
      joined: {type: date, picture: "@d12"}
      active: {type: boolean, caption: "It's <on> & views: {x}"}
      # grade: boolean  # the dictionary says so, but the cells cannot be read so
`

func clinic(t *testing.T) {
	t.Chdir(t.TempDir())
	text := func(name string, size int) tpsgen.Field {
		return tpsgen.Field{Name: name, Type: tpsgen.String, Size: size}
	}
	tpsFile(t, "data/PAT.TPS", 1252, fields(long("PAT:NUMBER"), long("PAT:BORN"), long("PAT:MOTHER"), text("PAT:JOINED", 8),
		tpsgen.Field{Name: "PAT:ACTIVE", Type: tpsgen.Byte}, text("PAT:GRADE", 1)), []any{1, 30_000, 0, "20200131", 1, "A"}, []any{2, 0, 1, "", 0, "B"})
	tpsFile(t, "data/APPOINTM.TPS", 1252, fields(long("VIS:PATIENT"), tpsgen.Field{Name: "VIS:WHEN", Type: tpsgen.Group, Fields: []tpsgen.Field{long("VIS:SLOT")}},
		long("VIS:PAYER"), tpsgen.Field{Name: "VIS:RECALL", Type: tpsgen.Long, Dim: 2}, long("VIS:DUEDATE")),
		[]any{2, 57, 1, 4, 0, 80_000}, []any{2, 8_640_001, 1, 0, 0, 0})
}

func TestEveryFormOfADictionaryGivesOneDescription(t *testing.T) {
	clinic(t)
	for form, text := range map[string]string{"txd": clinicText, "dctx": clinicXML} {
		ansi, _ := charmap.Windows1251.NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		for encoding, stored := range map[string]string{"UTF-8": text, "marked": "\uFEFF" + text, "1251": ansi, "UTF-16": wide} {
			writeFiles(t, map[string]string{"clinic." + form: stored})
			succeed(t, "inspect", "data", "--dictionary", "clinic."+form, "--save", "clinic.yaml", "--force")
			if diff := cmp.Diff(clinicDescription, textOf(t, "clinic.yaml")); diff != "" {
				t.Fatalf("%s in %s: %s", form, encoding, diff)
			}
		}
	}
	expectCSV(t, "born,joined,It's <on> & views: {x},slot,recall_1,duedate\n1883-02-16,2020-01-31,true,00:00:00.56,1801-01-01,80000\n1883-02-16,2020-01-31,true,,,0\n",
		"query", "clinic.yaml", "--captions", "SELECT born, joined, active, slot, recall_1, duedate FROM appointments JOIN patients ON number = payer")
	mentions(t, succeed(t, "inspect", "data", "--dictionary", "clinic.txd", "--diagram"), `"patients" ||--o{ "appointments" : "payer"`)
	mentions(t, succeed(t, "inspect", "data", "--dictionary", "clinic.txd"), "data?dates=appointm.recall,pat.born&times=appointm.slot&invalid=null")
}

func TestAProgramsOwnTruthValuesAreKept(t *testing.T) {
	t.Chdir(t.TempDir())
	small := func(name string) tpsgen.Field { return tpsgen.Field{Name: name, Type: tpsgen.Byte} }
	tpsFile(t, "data/socios.tps", 1252, fields(tpsgen.Field{Name: "SOC:BAJA", Type: tpsgen.String, Size: 1}, small("SOC:PAGA"), small("SOC:VOTA")),
		[]any{"N", 1, 1}, []any{"N", 2, 0}, []any{"S", 2, 1})
	const boolean = "\n!!> VALID(BOOLEAN)\n"
	writeFiles(t, map[string]string{"club.txd": "[FILES]\nSocios FILE,DRIVER('TOPSPEED'),PRE(SOC)\nRecord RECORD\n" +
		"Baja STRING(1)" + boolean + "Paga BYTE" + boolean + "Vota BYTE" + boolean + "END\nEND\n"})
	succeed(t, "inspect", "data", "--dictionary", "club.txd", "--save", "club.yaml")
	expectCSV(t, "baja,paga,vota\nN,1,true\nN,2,false\nS,2,true\n", "query", "club.yaml", "SELECT * FROM socios")
}

func TestABadDictionaryWritesNothing(t *testing.T) {
	shop, _ := filepath.Abs(shopFolder)
	clinic(t)
	writeFiles(t, map[string]string{
		"clinic.txd": clinicText, "cut.txd": clinicText[:600], "cut.dctx": clinicXML[:900], "empty.txd": "", "other.dctx": "<html/>",
		"clinic.dct": textOf(t, "data/PAT.TPS"),
	})
	fail(t, exitFailure, "only 0 of the source's 4 tables matched", "inspect", shop, "--dictionary", "clinic.txd", "--save", "out.yaml")
	for name, want := range map[string]string{
		"cut.txd": "cut short", "cut.dctx": "line 12", "empty.txd": "not an exported", "other.dctx": "<html>", "clinic.dct": ".dctx", "gone.txd": "gone.txd",
	} {
		fail(t, exitFailure, want, "inspect", "data", "--dictionary", name, "--save", "out.yaml")
	}
	if _, err := os.Stat("out.yaml"); err == nil {
		t.Error("a description was written")
	}
}

func TestBothFormsOfARealDictionaryAgree(t *testing.T) {
	saved := filepath.Join(t.TempDir(), "knapsack.yaml")
	var texts []string
	for _, form := range []string{"dctx", "txd"} {
		succeed(t, "inspect", sharedtest.Path(t, "tps/knapsack"), "--dictionary", sharedtest.Path(t, "dictionaries/KnapSack."+form), "--save", saved, "--force")
		texts = append(texts, textOf(t, saved))
	}
	if diff := cmp.Diff(texts[0], texts[1]); diff != "" {
		t.Error(diff)
	}
	mentions(t, succeed(t, "inspect", saved), "startdate DATE", "starttime TIME", "inittime INT",
		"(knapsackid) references main.knapsacks (knapsackid)", "(invoiceidmatched) references main.invoices (invoiceid)")
}
