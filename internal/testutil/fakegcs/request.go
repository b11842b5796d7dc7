package fakegcs

import (
	"net/http"
	"strings"
)

// A Request describes a request that a server has received.
type Request struct {
	Kind Kind
	// Object is the name of the object that is read or written, or the prefix that is listed. It is
	// empty for a chunk of a large upload.
	Object string
}

// A Kind is what a request asks for.
type Kind string

// The kinds of request.
const (
	Download   Kind = "download"
	Attributes Kind = "attributes"
	List       Kind = "list"
	Upload     Kind = "upload"
	Copy       Kind = "copy"
	Delete     Kind = "delete"
)

// Writes reports whether a request of this kind modifies the bucket.
func (k Kind) Writes() bool { return k == Upload || k == Copy || k == Delete }

func describe(r *http.Request) Request {
	_, object, named := strings.Cut(r.URL.Path, "/o/")
	switch query := r.URL.Query(); {
	case IsDownload(r):
		return Request{Download, strings.TrimPrefix(r.URL.Path, "/"+Bucket+"/")}
	case query.Has("upload_id"):
		return Request{Upload, ""}
	case query.Has("uploadType"):
		return Request{Upload, query.Get("name")}
	case r.Method == http.MethodDelete:
		return Request{Delete, object}
	case r.Method == http.MethodPost: // a rewrite or a compose
		if _, target, ok := strings.Cut(object, "/rewriteTo/b/"+Bucket+"/o/"); ok {
			object = target
		}
		return Request{Copy, strings.TrimSuffix(object, "/compose")}
	case !named && strings.HasSuffix(r.URL.Path, "/o"):
		return Request{List, query.Get("prefix")}
	}
	return Request{Attributes, object}
}
