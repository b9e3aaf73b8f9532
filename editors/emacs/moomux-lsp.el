;;; moomux-lsp.el --- The language server for MOO code  -*- lexical-binding: t -*-

;; SPDX-License-Identifier: MIT OR Apache-2.0

;;; Commentary:

;; Has Eglot run `moomux lsp', and pushes a pulled verb on request.

;;; Code:

(require 'moomux-rpc)

(defvar eglot-server-programs)
(declare-function eglot-ensure "ext:eglot")

(defcustom moomux-lsp t
  "Whether to start the language server in MOO code, where Eglot is installed."
  :type 'boolean
  :group 'moomux)

(defun moomux-lsp--contact (&rest _)
  "Return the server's command for Eglot.
A draft's errors are shown without it."
  `(,@moomux-command "lsp" :initializationOptions (:draftErrors :json-false)))

(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs '(moomux-code-mode . moomux-lsp--contact)))

(defun moomux-lsp-start ()
  "Start the language server for this buffer, if that is wanted and possible."
  (when (and moomux-lsp buffer-file-name (executable-find (car moomux-command))
             (require 'eglot nil t))
    (eglot-ensure)))

(defun moomux-push ()
  "Save this pulled verb and upload it."
  (interactive)
  (unless buffer-file-name
    (user-error "This buffer has no file"))
  (save-buffer)
  (let ((buffer (current-buffer))
        (said nil))
    (moomux-rpc-start
     (list "code" "push" buffer-file-name)
     (lambda (lines) (setq said (append said lines)))
     (lambda (complaint)
       (when (buffer-live-p buffer)
         (with-current-buffer buffer
           ;; The server may have rewritten the code.
           (unless (or (buffer-modified-p) (verify-visited-file-modtime))
             (revert-buffer t t t))))
       (let ((text (string-trim (string-join (append said (list complaint)) "\n"))))
         (message "moomux: %s" (if (string-empty-p text) "there is nothing to push" text)))))))

(provide 'moomux-lsp)
;;; moomux-lsp.el ends here
