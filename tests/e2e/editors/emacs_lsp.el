;;; emacs_lsp.el --- Drives the language server through Eglot  -*- lexical-binding: t -*-

(require 'ert)
(require 'moomux)
(require 'xref)

(defun wait-until (probe)
  (let ((deadline (+ (float-time) 20)))
    (while (not (funcall probe))
      (should (< (float-time) deadline))
      (accept-process-output nil 0.02))))

(find-file "50-lamp/rub.moo")
;; Eglot starts after the command that opened the file.
(run-hooks 'post-command-hook)
(wait-until (lambda () (bound-and-true-p eglot--managed-mode)))

(goto-char (point-max))
(insert "this:")
(should (equal (all-completions "" (nth 2 (run-hook-with-args-until-success
                                           'completion-at-point-functions)))
               '("rub" "describe")))
(insert "describe();\nplayer:tell(\"Pushed from Emacs.\");\n")
(save-buffer)
(search-backward "scribe")
(let ((found (car (xref-backend-definitions 'eglot (xref-backend-identifier-at-point 'eglot)))))
  (should (string-suffix-p "/describe.moo" (xref-location-group (xref-item-location found)))))

(moomux-push)
(wait-until (lambda () (with-current-buffer "*Messages*" (string-match-p "moomux: pushed" (buffer-string)))))

(should (string-match-p "Mabel" (let ((shown (moomux-run "demo" "who")))
                                  (if (stringp shown) shown (with-current-buffer "*moomux*" (buffer-string))))))
