//nolint:misspell // The words are of many languages.
package relation

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value/fold"
)

// A TPS file keeps names in one letter case, mostly with nothing between their words. So
// names are taken apart by lists of the words that programmers use where Clarion is common.
var (
	// keyWords make a name that of an identifier: custNo, idCliente, sif_artikla.
	keyWords = wordSet(`id ids no nr nm nmr num numb number nbr code cd key ref sysid sysno guid uuid uid oid rid recid recno recnum
		systemid recordid uniqueid autonumber autonum autono autoid autoinc ident idx link fk pk ptr seq serial cod codigo nro numero clave cve ide
		kod nom nomer sif sifra sifre br broj rbr oznaka ozn nummer nommer kode sleutel код ид номер`)

	// attributeWords are what a table says of its rows: customerName and tipoCliente do not identify a customer.
	attributeWords = wordSet(`name names title desc descr description text note notes memo comment date time day days year month
		total sum count qty quantity amount amt price cost value rate balance limit size weight percent pct discount tax
		type kind class group category cat status state level flag address addr phone email mail last next max min avg
		is has use show print first firstname lastname surname password selected sort
		nombre nome apellido descripcion descricao detalle fecha data hora anio ano mes cant cantidad qtd qtde quantidade
		importe monto valor precio preco saldo tipo estado grupo clase situacao ultimo ultima ult proximo es direccion telefono
		naim imya familia summa cena kol kolvo vid tip naziv ime prezime opis datum godina iznos cijena kolicina vrsta
		naam omschrijving beskrywing aantal bedrag prijs prys soort srt laatste jaar`)

	// twofoldWords may name a table, but alone they are as often a place in a list or a quantity.
	twofoldWords = wordSet(`order orden ordem item line linea linha position stock serie vat iva pdv`)

	// roleWords say what a row is to the one that refers to it: billRegion, cuentaDestino.
	roleWords = wordSet(`bill billing billto ship shipping shipto from to home work old new default def main parent source src dest
		target debit credit dt kt origin birth postal delivery origen destino origem padre nacimiento entrega debe haber iz u van naar`)

	// treeWords lead to another row of the same table.
	treeWords = wordSet(`parent manager boss supervisor reportsto padre jefe superior pai roditel roditelj nadredjeni nadredeni ouder ouer`)

	// partWords make a table's name that of its details or its history: orderLines is not orders.
	partWords = wordSet(`det dtl detail details line lines item items itens hist history log note notes type types stat stats status
		group groups tipo tipos mov str stavke stavka regel regels`)

	// tableWords add nothing to a table's name.
	tableWords = wordSet(`tbl tab table t tb file master mast mst main head header hdr list lookup lu data cab cabecera mae maestro cad tabla
		spr sprav s sif m`)

	// indexWords add nothing to the name of a key.
	indexWords = wordSet(`key k by idx ix index pk sk uk ak fk vk por po sl sleutel kljuc kl llave chave clave`)

	// synonyms are words for one thing, of which a program may use two.
	synonyms = [][]string{
		{"customer", "client"}, {"supplier", "vendor"}, {"employee", "staff", "worker"},
		{"product", "item", "article", "stock"}, {"producto", "articulo"}, {"user", "operator"},
	}
)

type words map[string]bool

func wordSet(list string) words {
	set := words{}
	for word := range strings.FieldsSeq(list) {
		set[word] = true
	}
	return set
}

// squeeze returns a name's letters and digits, folded, without the Spanish and Portuguese "of".
func squeeze(name string) string {
	parts := strings.FieldsFunc(fold.String(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if len(parts) > 2 {
		parts = slices.DeleteFunc(parts, func(part string) bool { return part == "de" || part == "del" || part == "do" || part == "da" })
	}
	const longest = 64 // Taking a name apart costs the cube of its length.
	letters := []rune(strings.Join(parts, ""))
	return string(letters[:min(len(letters), longest)])
}

// cuts yields each way to part a word in two.
func cuts(word string) func(yield func(head, tail string) bool) {
	return func(yield func(head, tail string) bool) {
		for at := range word {
			if at > 0 && !yield(word[:at], word[at:]) {
				return
			}
		}
	}
}

func length(word string) int { return utf8.RuneCountInString(word) }

// without returns what is left of a word when one of a set is taken from either end, in each possible way.
func (set words) without(word string) (rests []string) {
	for head, tail := range cuts(word) {
		if set[head] && length(tail) > 1 {
			rests = append(rests, tail)
		}
		if set[tail] && length(head) > 1 {
			rests = append(rests, head)
		}
	}
	return rests
}

// borders reports whether a word is one of a set, or starts or ends with one of four letters or more.
func (set words) borders(word string) bool {
	for head, tail := range cuts(word) {
		if set[head] && length(head) > 3 || set[tail] && length(tail) > 3 {
			return true
		}
	}
	return set[word]
}

const vowels = "aeiouyjаеёиоуыэюяйь"

// fleetingVowels may drop out before a word's last letter. The rest tell words apart: factor and factura.
const fleetingVowels = "aeoаеёо"

func isVowel(r rune) bool { return strings.ContainsRune(vowels, r) }

// root returns what the singular, the plural and the genitive of a word share, in most of the
// languages: shelf and shelves, kupac and kupca, klant and klanten, secao and secoes.
func root(word string) string {
	if stem, ok := strings.CutSuffix(word, "is"); ok && len(word) > 5 && strings.ContainsAny(stem[len(stem)-1:], "ae") {
		word = stem + "l"
	}
	letters := slices.Compact([]rune(word))
	ends := func(ending string) bool { return strings.HasSuffix(string(letters), ending) }
	for n := len(letters); n > 3 && (isVowel(letters[n-1]) || letters[n-1] == 's') && !ends("tus"); n-- { // A status is no state.
		letters = letters[:n-1]
	}
	if len(letters) > 5 && (ends("en") || ends("ov")) {
		letters = letters[:len(letters)-2]
	}
	n := len(letters)
	if n == 0 || unicode.IsDigit(letters[n-1]) {
		return word
	}
	if plain, varies := map[rune]rune{'v': 'f', 'z': 'c', 'm': 'n'}[letters[n-1]]; varies {
		letters[n-1] = plain
	}
	if n > 4 && strings.ContainsRune(fleetingVowels, letters[n-2]) {
		letters = slices.Delete(letters, n-2, n-1)
	}
	return string(letters)
}

// skeleton returns the letters that an abbreviation keeps: cstmr, and tpdc of both tipodoc and tiposdoc.
func skeleton(word string) string {
	var kept []rune
	letters := []rune(word)
	for i, r := range letters {
		if i == 0 || !isVowel(r) && (r != 's' || i < 4 || !isVowel(letters[i-1])) {
			kept = append(kept, r)
		}
	}
	return string(kept)
}

// abbreviates reports whether a word has all the letters of a shorter one in their order, and starts as that does.
func abbreviates(short, word string) bool {
	for i, r := range short {
		at := strings.IndexRune(word, r)
		if at < 0 || i == 0 && at > 0 {
			return false
		}
		word = word[at+utf8.RuneLen(r):]
	}
	return length(short) > 2
}

// stem is what a name is about.
type stem struct {
	word   string
	marked bool // a key word was taken from it
}

// stemsOf returns a squeezed name, and what is left of it without one key word or two.
func stemsOf(name string) []stem {
	stems := []stem{{word: name}}
	if attributeWords[name] || keyWords[name] { // nombre is no "nom" of a "bre".
		return stems
	}
	add := func(word string) {
		if s := (stem{word, true}); !keyWords[word] && !slices.Contains(stems, s) {
			stems = append(stems, s)
		}
	}
	for _, once := range keyWords.without(name) {
		add(once)
		for _, twice := range keyWords.without(once) {
			if length(twice) > 2 {
				add(twice)
			}
		}
	}
	return stems
}

// isMarked reports whether a squeezed name has a key word in it.
func isMarked(name string) bool { return keyWords[name] || len(stemsOf(name)) > 1 }

// isGeneric reports whether a squeezed name is only key words, and so could be any table's.
func isGeneric(name string) bool {
	return keyWords[name] || slices.ContainsFunc(keyWords.without(name), func(rest string) bool { return keyWords[rest] })
}
