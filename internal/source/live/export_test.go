package live

// MapFiles says whether files that are opened from now on may be mapped.
var MapFiles = &mapFiles
