package codepage

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pldata-go/pldata/internal/value/charset"
)

// Some hundreds of characters that are frequent in each language's prose,
// names, addresses and ledgers. Another language's bytes seldom fall on them.
const (
	bothChinese = "的一是不了在人有我他中大上到和你地出道也年得就那要下以生自去之家可里小心多天而能好都然日起成事只作想看文手十用主行方又如前所本面公同三已老" +
		"分外但身些高意把法此回二理美月明其全工己部正名定女力等很最新什打便位因重被走四第相次政海口使教西再平真世信北少并内加化由代入先山五太水市眼才安司" +
		"性王李周吴朱林何郭陈金石白江河南京州深港省街路室村城店品物料件型格量单价元米包箱台色黑零售收付款商客户姓男材料食油茶酒建技科通交民合有限份股集" +
		"表目示取指存式除失程列字定接置件效支持未或需值址"
	simplified = "这个们来为国说时会着过学对后么没于还发当无开见经头从动两长样现将与进实点种声话问机给几业间电门东听气关却军产万体别处总场师书员" +
		"张刘杨黄赵孙马罗郑华广区县镇号楼厂货库数类编销购订费额银账务报质设备装车钢红蓝规称码输错误选项参据标认间"
	traditional = "這個們來為國說時會著過學對後麼沒於還發當無開見經頭從動兩長樣現將與進實點種聲話問機給幾業間電門東聽氣關卻軍產萬體別處總場師書員" +
		"張劉楊黃趙孫馬羅鄭華廣區縣鎮號樓廠貨庫數類編銷購訂費額銀帳務報質設備裝車鋼紅藍規稱碼輸錯誤選項參據標認陳吳單價戶內臺灣雄桃園巷段鄉資訊檔案"
	japanese = "日一国会人年大十二本中長出三同時政事自行社見月分議後前民生連五発間対上部東者地合市業内相方四定今回新場金員九入選立開手米力学問高代明実円関決子動京全目表" +
		"田山川藤佐井木村野松小鈴橋渡辺伊加吉太郎県都府区町丁番号阪横浜名古屋神奈福岡北海道西南株式有限商店品製造工産売仕買価格単数量額税込請求支払得意先住所電話担当営銀在庫注文"
	korean = "이다는의에을를가하고지한로은기사서리도자시대어인수있아정일나부전적으그상제들구해보스주게장동원소만과라성것니화여요신국경면계우문위거공회무비개치용세마관중유조연미실" +
		"김박최강윤임오권황안송홍영민현준진호희철선재울산광천남북역읍길번층식품명금액량단매입출판업점객래처담당및물류트드파없습합음할된값력"
)

// script is how one double-byte page orders its characters: every one has its
// everyday letters in one range of codes, and rare ones after it.
type script struct {
	frequent    string
	first, last uint16
}

var scripts = map[int]script{
	936: {bothChinese + simplified, 0xB0A1, 0xD7F9},
	950: {bothChinese + traditional, 0xA440, 0xC67E},
	932: {japanese, 0x889F, 0x9872},
	949: {korean, 0xB0A1, 0xC8FE},
}

// eastAsianPlausibility is plausibility for a double-byte page. Single-byte
// pages read such text as words often enough, while the reverse is rare, so
// several characters of which many are frequent score above 1.
func eastAsianPlausibility(in *charset.Charset, text string) float64 {
	s, known := scripts[in.CodePage()]
	if !known {
		return 1 // The user named it, and the bytes are valid in it.
	}
	var total, frequent, everyday, narrow, voiced float64
	letters := []rune(" " + text + " ")
	for i, r := range letters {
		if r < utf8.RuneSelf {
			continue
		}
		total++
		before, after := letters[i-1], letters[i+1]
		switch {
		case before < utf8.RuneSelf && after < utf8.RuneSelf && (unicode.IsLetter(before) || unicode.IsLower(after)):
			// An accented letter that took the next one with it.
		case r == 'ﾞ' || r == 'ﾟ':
			if 'ｶ' <= before && before <= 'ﾄ' || 'ﾊ' <= before && before <= 'ﾎ' {
				narrow, voiced = narrow+1, voiced+1
			} else {
				voiced -= 3
			}
		case 'ｦ' <= r && r <= 'ﾝ':
			narrow++
		case strings.ContainsRune(s.frequent, r), in.CodePage() == 932 && 'ぁ' <= r && r <= 'ー':
			frequent++
		case strings.ContainsRune("　、。，．：；？！（）「」《》“”・－／￥", r), '０' <= r && r <= 'ｚ', s.isEveryday(in, r):
			everyday++
		}
	}
	// Old Japanese ledgers are in half-width kana, which share their bytes with
	// Cyrillic and Greek capitals. Only real kana have marks where they belong.
	if voiced >= 2 && voiced >= narrow/25 {
		frequent += narrow
	}
	score := (frequent + 0.6*everyday) / total
	if frequent >= 3 && frequent >= 0.3*total && frequent+everyday >= 0.85*total {
		return 1 + score/2
	}
	return score
}

func (s script) isEveryday(in *charset.Charset, r rune) bool {
	code, _ := in.Encode(nil, string(r))
	if len(code) != 2 || s.first&0xFF == 0xA1 && code[1] < 0xA1 { // Windows put rare letters in the gaps of these two.
		return false
	}
	n := uint16(code[0])<<8 | uint16(code[1])
	return s.first <= n && n <= s.last
}
