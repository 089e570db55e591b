package rtf

// characters has the control words and symbols that stand for a character.
var characters = map[string]string{
	"par": "\n", "line": "\n", "page": "\n", "sect": "\n", "\n": "\n", "\r": "\n",
	"tab": "\t", "cell": "\t", "nestcell": "\t",
	"emdash": "—", "endash": "–", "bullet": "•", "lquote": "‘", "rquote": "’", "ldblquote": "“", "rdblquote": "”",
	"emspace": " ", "enspace": " ", "qmspace": " ", "~": "\u00a0", "_": "-",
}

// notText has the groups that hold no text of the document, and yet do not start with \*.
var notText = map[string]bool{
	"colortbl": true, "stylesheet": true, "info": true, "pict": true, "objdata": true, "fldinst": true, "filetbl": true,
	"listtable": true, "listoverridetable": true, "revtbl": true, "nonshppict": true, "nonesttables": true, "footnote": true, "xe": true, "tc": true,
	"header": true, "headerl": true, "headerr": true, "headerf": true, "footer": true, "footerl": true, "footerr": true, "footerf": true,
}

// codePages gives the code page of a font's character set. Any other uses the document's.
var codePages = map[int]int{
	0: 1252, 128: 932, 129: 949, 134: 936, 136: 950, 161: 1253, 162: 1254, 163: 1258, 177: 1255, 178: 1256,
	186: 1257, 204: 1251, 222: 874, 238: 1250,
}
