//nolint:misspell // The names are of several languages.
package relation_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// Each application has one way of naming, and gets as likely just the relations that it declares.
func TestWaysOfNaming(t *testing.T) {
	for name, c := range map[string]struct {
		rows []int
		text string
	}{
		"tables marked with their module": {[]int{0, 5}, `
			glAccounts GLA | Code:# Title:s | *Key(Code)
			fin07_journals F07 | Code:# Title:s | *Key(Code)
			subledgers SUB | Code:# Title:s | *Key(Code)
			postings POS | Id:# AccountNo>glAccounts.Code JournalNo>fin07_journals.Code LedgerNo:n | *Key(Id) K1(AccountNo) K2(JournalNo) K3(LedgerNo)`},
		"a key's own name, beside a table that is nearer to it": {[]int{0, 5}, `
			t_barcos TB | tipo_id:# eslora:l | *Key(tipo_id)
			barcos_puerto BP | id_barco:# tipo_id>t_barcos.tipo_id nombre:s | *Key(id_barco) K1(tipo_id)
			salidas SAL | id:# id_barco>barcos_puerto.id_barco | *Key(id) K1(id_barco)`},
		"words that differ by a vowel": {[]int{0, 5}, `
			factor FCT | id:# nombre:s | *Key(id)
			avisos AVI | id:# id_factura:n | *Key(id) K1(id_factura)`},
		"words that start or end as a table does": {[]int{0, 5}, `
			proveedores PRV | id:# nombre:s | *Key(id)
			countries CTR | id:# name:s | *Key(id)
			sales SAL | id:# idProvincia:n DiscountId:n | *Key(id) K1(idProvincia) K2(DiscountId)`},
		"columns called after their own table": {[]int{0, 5}, `
			vlak VLK | id_vlaka:c smjer_vlaka:s | *Key(id_vlaka) K1(smjer_vlaka)`},
		"lines with numbers of their own": {[]int{0, 5}, `
			lineasal LSA | Linea:# Texto:s Peso:l | *Key(Linea)
			lineaent LEN | Linea:# Bultos:l Marca:s | *Key(Linea)`},
		"a longer key that names the table of its first part": {[]int{0, 5}, `
			agentes AGE | Codigo:# Nombre:s | *Key(Codigo)
			polizas POL | Id:# AgenteCobrar>agentes.Codigo Fecha:d | *Key(Id) Por_Agente(AgenteCobrar,Fecha)`},
		"a number of one's own, and an amount of tax": {[]int{0}, `
			vouchers VOU | Code:# Title:s | *Key(Code)
			vat VAT | Code:# Rate:l | *Key(Code)
			cash CAS | Id:# Number:l Vat:l | *Key(Id) KeyVoucherNo(Number)`},
		"a parent in many tables": {[]int{0}, `
			notes NOT | Guid:g ParentGuid:g Body:s | *Key(Guid) K1(ParentGuid)
			photos PHO | Guid:g ParentGuid:g Path:s | *Key(Guid) K1(ParentGuid)
			alarms ALA | Guid:g ParentGuid:g Due:d | *Key(Guid) K1(ParentGuid)`},
		"a table's own type": {[]int{0, 5}, `
			cables CAB | Guid:g CableTypeGuid:g | *Key(Guid) K1(CableTypeGuid)`},
		"a numbered foreign key that names its table": {[]int{0, 5}, `
			depot_site DS | DS_Code:# DS_Title:s | *Key(DS_Code)
			depotcfg DC | DC_Depot:# DC_Path:s | *Key(DC_Depot)
			shifts SH | SH_Id:# SH_Depot>depot_site.DS_Code | *Key(SH_Id) FK_SHIFTS_DEPOT_SITE1(SH_Depot)`},
		"a copy of a column, under each table's own start": {[]int{0, 5}, `
			pump_meter PM | PM_Code:# PM_Meter:n PM_Title:s | *Key(PM_Code)
			pumpcfg PC | PC_Id:# PC_Meter:n PC_Path:s | *Key(PC_Id) K1(PC_Meter)`},
		"text that agrees, under names with a word in common": {[]int{12}, `
			A01 A01 | Matricula_Vehiculo:g Marca:s | *Key(Matricula_Vehiculo)
			B02 B02 | Id:# CodVehiculo>A01.Matricula_Vehiculo | *Key(Id) K1(CodVehiculo)`},
	} {
		for _, rows := range c.rows {
			a := filled(c.text, rows)
			var got []string
			for _, r := range find(t, a.write(t)) {
				if r.Likely {
					got = append(got, r.String())
				}
			}
			slices.Sort(got)
			if diff := cmp.Diff(slices.Sorted(maps.Keys(a.declared())), got); diff != "" {
				t.Errorf("%s, with %d rows: %s", name, rows, diff)
			}
		}
	}
}
