;;; moomux-code.el --- A major mode for MOO code  -*- lexical-binding: t -*-

;; SPDX-License-Identifier: MIT OR Apache-2.0

;;; Commentary:

;; Highlighting and indentation for the language of LambdaMOO, ToastStunt and mooR.

;;; Code:

(require 'moomux-lsp)

(defcustom moomux-code-indent-offset 2
  "Columns for each level of nesting.  Servers list code with 2."
  :type 'integer
  :safe #'integerp
  :group 'moomux)

(defconst moomux-code--opener (regexp-opt '("if" "for" "while" "fork" "try") 'symbols))
(defconst moomux-code--middle (regexp-opt '("elseif" "else" "except" "finally") 'symbols))
(defconst moomux-code--closer
  (regexp-opt '("endif" "endfor" "endwhile" "endfork" "endtry") 'symbols))

(defconst moomux-code--keywords
  `((":\\([[:alpha:]_][[:alnum:]_]*\\)" 1 font-lock-function-name-face)
    ("[^.]\\.\\([[:alpha:]_][[:alnum:]_]*\\)" 1 'default)
    ,moomux-code--opener
    ,moomux-code--middle
    ,moomux-code--closer
    ,(regexp-opt '("return" "break" "continue" "in" "any") 'symbols)
    (,(regexp-opt '("this" "player" "caller" "verb" "args" "argstr" "dobj" "dobjstr" "prepstr"
                    "iobj" "iobjstr")
                  'symbols)
     . font-lock-variable-name-face)
    (,(regexp-opt '("int" "num" "float" "str" "obj" "err" "list" "map" "bool" "waif" "anon")
                  'symbols)
     . font-lock-type-face)
    ("#-?[0-9]+\\|\\$[[:alnum:]_]+\\|\\_<\\(?:E_[[:alpha:]]+\\|true\\|false\\)\\_>"
     . font-lock-constant-face)
    ("\\_<\\([[:alnum:]_]+\\)(" 1 font-lock-builtin-face)
    ;; A string that is a whole statement is the only comment that a server keeps.
    ("^[ \t]*\\(\"\\(?:[^\"\\\n]\\|\\\\.\\)*\";\\)[ \t]*$" 1 font-lock-comment-face t)))

(defvar moomux-code-mode-syntax-table
  (let ((table (make-syntax-table)))
    (dolist (character (string-to-list "$%&+-<=>|'`"))
      (modify-syntax-entry character "." table))
    (modify-syntax-entry ?/ ". 124b" table)
    (modify-syntax-entry ?* ". 23" table)
    (modify-syntax-entry ?\n "> b" table)
    table))

(defun moomux-code--count (keyword)
  "Count KEYWORD in the current line, outside strings and comments."
  (save-excursion
    (beginning-of-line)
    (let ((count 0))
      (while (re-search-forward keyword (line-end-position) t)
        (unless (nth 8 (syntax-ppss))
          (setq count (1+ count))))
      count)))

(defun moomux-code--steps-back ()
  "Return 1 if the current line stands left of the body above it, else 0."
  (save-excursion
    (back-to-indentation)
    (if (or (looking-at-p moomux-code--middle) (looking-at-p moomux-code--closer)) 1 0)))

(defun moomux-code--indentation ()
  "Return the column at which the current line should start."
  (save-excursion
    (let ((case-fold-search t))
      (let ((back (moomux-code--steps-back)))
        (beginning-of-line)
        (skip-chars-backward " \t\n")
        (if (bobp)
            0
          (let ((steps (+ (moomux-code--count moomux-code--opener)
                          (moomux-code--steps-back)
                          (- (moomux-code--count moomux-code--closer))
                          (- back))))
            (max 0 (+ (current-indentation) (* steps moomux-code-indent-offset)))))))))

(defun moomux-code-indent-line ()
  "Indent the current line as MOO code."
  (interactive)
  (if (> (current-column) (current-indentation))
      (save-excursion (indent-line-to (moomux-code--indentation)))
    (indent-line-to (moomux-code--indentation))))

;;;###autoload
(define-derived-mode moomux-code-mode prog-mode "MOO"
  "Major mode for MOO code."
  (setq-local font-lock-defaults '(moomux-code--keywords nil t)
              indent-line-function #'moomux-code-indent-line
              indent-tabs-mode nil
              comment-start "/* "
              comment-end " */")
  (moomux-lsp-start))

(define-key moomux-code-mode-map (kbd "C-c C-p") #'moomux-push)

;;;###autoload
(add-to-list 'auto-mode-alist '("\\.moo\\'" . moomux-code-mode))

(provide 'moomux-code)
;;; moomux-code.el ends here
