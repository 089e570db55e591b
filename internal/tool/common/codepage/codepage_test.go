package codepage

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pldata-go/pldata/internal/value/charset"
)

func evidenceOf(t *testing.T, number int, values ...string) *Evidence {
	t.Helper()
	var e Evidence
	for _, value := range values {
		stored, ok := page(number).Encode(nil, value)
		if !ok {
			t.Fatalf("%q is not in %d", value, number)
		}
		e.Add(stored, false)
	}
	return &e
}

func TestGuesses(t *testing.T) {
	russian := []string{"Иванов Пётр", "Москва, улица Ленина", "Счёт оплачен"}
	for _, test := range []struct {
		page   int
		values []string
	}{
		{1252, []string{"Müller", "Straße", "Köln"}},
		{1252, []string{"São João", "Conceição"}},
		{1252, []string{"Crème brûlée", "à côté"}},
		{1250, []string{"Petrović", "Čakovec", "Đurđevac"}},
		{1250, []string{"Łódź", "Gdańsk", "Wałęsa"}},
		{1250, []string{"Dvořák", "Plzeň", "Město"}},
		{1250, []string{"ČISTI RAČUN", "(1)\u0081", "(2)\u0081", "(3)\u0081"}},
		{1257, []string{"Šiauliai", "Panevėžys", "Kęstučio gatvė", "sąskaitų"}},
		{1251, russian},
		{1251, []string{"ИВАНОВ", "СКЛАД ГОТОВОЙ ПРОДУКЦИИ"}},
		{866, russian},
		{charset.UTF8, russian},
		{850, []string{"Müller", "Straße", "Köln"}},
		{1253, []string{"Αθήνα", "Θεσσαλονίκη", "τιμολόγιο"}},
		{1254, []string{"Yılmaz", "Şişli", "Muğla"}},
		{1255, []string{"תל אביב", "ירושלים", "חשבונית מס"}},
		{1256, []string{"القاهرة", "محمد علي"}},
		{936, []string{"上海市浦东新区", "办公用品", "张伟"}},
		{936, []string{"不锈钢螺丝 M8", "王芳", "已付款"}},
		{950, []string{"台北市中山區", "辦公用品", "陳雅婷"}},
		{932, []string{"東京都港区", "株式会社サトウ", "りんご"}},
		{932, []string{"ﾔﾏﾀﾞ ﾀﾛｳ", "ｽｽﾞｷ ﾊﾅｺ", "ﾄｳｷｮｳ ｷﾞﾝｺｳ"}},
		{949, []string{"서울특별시 강남구", "사무용품", "김민준"}},
		{874, []string{"กรุงเทพมหานคร", "บริษัท สยาม จำกัด"}},
		{1252, []string{"Café " + strings.Repeat("x", 900)}},
		{1252, []string{strings.Repeat("x", 900) + " Café", strings.Repeat("x", 900) + "é"}},
		{charset.UTF8, []string{"x" + strings.Repeat("щ", 900)}},
	} {
		if got := evidenceOf(t, test.page, test.values...).Rank(page(1252)); !got.Clear || got.Readings[0].Page != page(test.page) {
			t.Errorf("%.30q: got %s (clear: %t), want %d", test.values, got.Readings[0].Page.Name(), got.Clear, test.page)
		}
	}
}

func TestTooLittleEvidenceIsNotClear(t *testing.T) {
	for _, values := range [][]string{{"forêt"}, {"Nîmes", "Côte", "Tromsø"}} { // The first could be foręt, with a Polish letter.
		if got := evidenceOf(t, 1252, values...).Rank(page(1252)); got.Clear && (len(values) == 1 || got.Readings[0].Page != page(1252)) {
			t.Errorf("%q is clearly %s", values, got.Readings[0].Page.Name())
		}
	}
}

func TestOneLateValueContradictsAPageUnlessItsFieldCutIt(t *testing.T) {
	for _, full := range []bool{false, true} {
		var e Evidence
		for i := range 2 * keptValues {
			e.Add(fmt.Append(nil, "Größe ", i), false)
		}
		e.Add([]byte("Caf\xe9"), full)
		if got := e.Rank(page(1252)); got.Clear != full || got.Readings[0].Page != page(charset.UTF8) {
			t.Errorf("full: %t; got %s (clear: %t)", full, got.Readings[0].Page.Name(), got.Clear)
		}
	}
}
